package netlist

import (
	"hash/maphash"
	"slices"
	"strconv"

	"github.com/arctyrex/arctyrex/internal/grow"
)

// keyCost is what a key counts against maxNodes, for its time and memory.
const keyCost = 1

var keySeed = maphash.MakeSeed()

// keyedNets hands out a module's nets by their keys in a file. Its table keeps
// the hashes: a map hashes every name again as it grows, and takes twice as long.
type keyedNets[K comparable] struct {
	module *module
	slots  []keySlot // a power of two of them, at most three quarters in use
	keys   []K
	nets   []signal // of the keys
}

type keySlot struct {
	hash   uint32
	number uint32 // of the key, from 1
}

func newKeyedNets[K comparable](m *module) *keyedNets[K] {
	return &keyedNets[K]{module: m, slots: make([]keySlot, 8)}
}

// slot returns the slot that holds a key, or the free one that would.
func (n *keyedNets[K]) slot(key K) (slot *keySlot, hash uint32) {
	hash = uint32(maphash.Comparable(keySeed, key))
	for i := hash; ; i++ {
		slot = &n.slots[i&uint32(len(n.slots)-1)]
		if slot.number == 0 || slot.hash == hash && n.keys[slot.number-1] == key {
			return slot, hash
		}
	}
}

// find returns low for a key that has not been seen.
func (n *keyedNets[K]) find(key K) signal {
	if len(n.keys) == 0 {
		return low
	}
	if slot, _ := n.slot(key); slot.number != 0 {
		return n.nets[slot.number-1]
	}
	return low
}

func (n *keyedNets[K]) get(key K) signal {
	slot, hash := n.slot(key)
	if slot.number != 0 {
		return n.nets[slot.number-1]
	}
	net := n.module.newNet()
	n.module.overhead += keyCost
	n.keys, n.nets = grow.Push(n.keys, key), grow.Push(n.nets, net)
	if *slot = (keySlot{hash, uint32(len(n.keys))}); 4*len(n.keys) > 3*len(n.slots) {
		n.grow()
	}
	return net
}

func (n *keyedNets[K]) grow() {
	old := n.slots
	n.slots = make([]keySlot, 2*len(old))
	mask := uint32(len(n.slots) - 1)
	for _, slot := range old {
		if slot.number != 0 {
			i := slot.hash
			for n.slots[i&mask].number != 0 {
				i++
			}
			n.slots[i&mask] = slot
		}
	}
}

func (n *keyedNets[K]) keyOf(net int) (key K, ok bool) {
	i, ok := slices.BinarySearch(n.nets, signalOf(net))
	if ok {
		key = n.keys[i]
	}
	return key, ok
}

func newNamedNets(m *module) *keyedNets[string] {
	n := newKeyedNets[string](m)
	m.netName = func(net int) string {
		name, _ := n.keyOf(net)
		return name
	}
	return n
}

// numberedNets keeps numbers in a table, as far as the nets so far justify its length.
type numberedNets struct {
	table []signal // low where there is no net
	far   *keyedNets[int]
}

func newNumberedNets(m *module) *numberedNets {
	n := &numberedNets{far: newKeyedNets[int](m)}
	m.netName = func(net int) string {
		number, ok := n.far.keyOf(net)
		if !ok {
			if number = slices.Index(n.table, signalOf(net)); number < 0 {
				return ""
			}
		}
		return strconv.Itoa(number)
	}
	return n
}

// find returns low for a number that has not been seen.
func (n *numberedNets) find(number int) signal {
	if number < len(n.table) && n.table[number] != low {
		return n.table[number]
	}
	return n.far.find(number)
}

func (n *numberedNets) get(number int) signal {
	if s := n.find(number); s != low {
		return s
	}
	m := n.far.module
	if number >= 4*len(m.nodes)+64 {
		return n.far.get(number)
	}
	if number >= len(n.table) {
		n.table = grow.To(n.table, 2*number+1)[:2*number+1]
	}
	n.table[number] = m.newNet()
	return n.table[number]
}
