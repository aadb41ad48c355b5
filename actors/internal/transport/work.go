package transport

import (
	"errors"
	"fmt"
	"slices"

	"github.com/arctyrex/arctyrex/actors/internal/transport/wire"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/task"
)

// This file turns a batch into messages, and a message into a batch. The coordinator takes
// every linear step, so a worker learns nothing of the circuit's wiring. A bootstrap sends
// its step. A select, which is b + s(a - b), sends a - b, and its answer is added to b.

const liftWires = 4

// messageLimit is the most ciphertexts in one message, either way, for a device that
// takes batches of some size.
func messageLimit(p gates.Params, batch int) int {
	if p.Scaled() {
		batch = liftWires*batch + liftWires
	}
	return min(batch, codec.MaxMessageData/(4*p.Words()))
}

// A part is as much of a batch as fits in one message.
type part struct {
	wire.ScaledWork
	destination
	operands int
}

// A destination is where the results of a part go.
type destination struct {
	out  []uint32 // slots
	adds bool     // the results are added to what the slots hold
}

// A packer cuts a batch into parts.
type packer struct {
	arena *devices.Arena
	limit int
	step  gates.Ciphertext
	parts []*part
}

func pack(p gates.Params, b devices.Batch, arena *devices.Arena, limit int) []*part {
	k := &packer{arena: arena, limit: limit, step: make(gates.Ciphertext, p.Words())}
	for _, group := range b.Groups {
		for first := 0; first < len(group.Gates); {
			members := task.At(group.Gates, uint32(first))
			if out := group.Out[first:][:len(members)]; group.Op == gates.Selector {
				k.addSelector(members[0], members[1:], out[1:])
			} else {
				k.add(wire.Task{Op: group.Op, Scale: members[0].Scale}, 1, out)
				k.addOperand(members[0])
			}
			first += len(members)
		}
	}
	return k.parts
}

// add enters a task in the last part, or in a new one if that has no room.
func (k *packer) add(t wire.Task, operands int, out []uint32) {
	adds := t.Op == gates.Selector
	if last := k.last(); last == nil || last.adds != adds || last.operands+operands > k.limit || len(last.out)+len(out) > k.limit {
		k.parts = append(k.parts, &part{destination: destination{adds: adds}})
	}
	last := k.last()
	last.Tasks, last.operands, last.out = append(last.Tasks, t), last.operands+operands, append(last.out, out...)
	last.Data = slices.Grow(last.Data, 4*len(k.step)*operands)
}

func (k *packer) last() *part {
	if len(k.parts) == 0 {
		return nil
	}
	return k.parts[len(k.parts)-1]
}

func (k *packer) addOperand(g gates.Gate) {
	g.Combine(k.step, k.arena.Slot)
	k.last().Data = wire.AppendWords(k.last().Data, k.step)
}

// addSelector sends the selector again with each piece of a task that is too long for one message.
func (k *packer) addSelector(selector gates.Gate, selects []gates.Gate, out []uint32) {
	for len(selects) > 0 {
		count := min(len(selects), k.limit-liftWires)
		k.add(wire.Task{Op: gates.Selector, Selects: count}, liftWires+count, out[:count])
		for i := range selector.Terms {
			k.addOperand(gates.Gate{Terms: selector.Terms[i : i+1]})
		}
		for i, g := range selects[:count] {
			otherwise := g.Terms[1]
			gates.Gate{Terms: g.Terms[1:]}.Combine(k.arena.Slot(out[i]), k.arena.Slot)
			g.Terms = []gates.Term{g.Terms[0], {Wire: otherwise.Wire, Weight: -otherwise.Weight}}
			k.addOperand(g)
		}
		selects, out = selects[count:], out[count:]
	}
}

// deliver puts an answer's ciphertexts in their slots.
func (p destination) deliver(data []byte, arena *devices.Arena) error {
	words := len(arena.Slot(p.out[0]))
	if len(data) != 4*words*len(p.out) {
		return fmt.Errorf("malformed message: %d bytes answer %d ciphertexts", len(data), len(p.out))
	}
	product := make(gates.Ciphertext, words)
	for _, slot := range p.out {
		out := arena.Slot(slot)
		if !p.adds {
			data = wire.ReadWords(out, data)
			continue
		}
		data = wire.ReadWords(product, data)
		for i, word := range product {
			out[i] += word
		}
	}
	return nil
}

// A receivedWork is work that a worker has checked.
type receivedWork struct {
	*codec.Work
	tasks                         []wire.Task
	operands, results, bootstraps int
}

// checkWork refuses work that does not suit the parameter set, or the device's offer.
// Tasks are nil unless it is ScaledWork.
func checkWork(p gates.Params, batch int, work *codec.Work, tasks []wire.Task) (receivedWork, error) {
	size, limit := 4*p.Words(), messageLimit(p, batch)
	w := receivedWork{Work: work, tasks: tasks}
	if p.Scaled() != (tasks != nil) {
		return w, errors.New("malformed message: the work is not for the job's parameter set")
	}
	if tasks == nil { // the linear step has been taken, so what is left of any gate is a refresh
		w.tasks = slices.Repeat([]wire.Task{{Op: gates.Refresh}}, len(work.Data)/size)
	}
	for _, t := range w.tasks {
		switch t.Op {
		case gates.Selector:
			w.operands, w.results = w.operands+liftWires+t.Selects, w.results+t.Selects
		case gates.Lift:
			w.operands, w.results, w.bootstraps = w.operands+1, w.results+liftWires, w.bootstraps+1
		default:
			w.operands, w.results, w.bootstraps = w.operands+1, w.results+1, w.bootstraps+1
		}
	}
	if len(work.Data) != size*w.operands || max(w.operands, w.results) > limit || len(w.tasks) > batch {
		return w, fmt.Errorf("malformed message: %d bytes are not a batch of up to %d ciphertexts", len(work.Data), limit)
	}
	return w, nil
}

// batch returns the work's gates, for operands that lie from a slot on. The results follow those.
func (w receivedWork) batch(operand uint32) devices.Batch {
	b, result := devices.Batch{Lanes: w.Lanes}, operand+uint32(w.operands)
	next := func(count int) (terms []gates.Term) {
		for range count {
			terms = append(terms, gates.Term{Wire: operand, Weight: 1})
			operand++
		}
		return terms
	}
	for _, t := range w.tasks {
		if len(b.Groups) == 0 || b.Groups[len(b.Groups)-1].Op != t.Op {
			b.Groups = append(b.Groups, devices.Group{Op: t.Op})
		}
		group := &b.Groups[len(b.Groups)-1]
		add := func(g gates.Gate) {
			if group.Gates, group.Out = append(group.Gates, g), append(group.Out, result); g.Op != gates.Selector {
				result++
			}
		}
		switch t.Op {
		case gates.Selector:
			add(gates.Gate{Op: t.Op, Terms: next(liftWires)})
			for range t.Selects {
				data := next(1)[0]
				add(gates.Gate{Op: gates.Select, Terms: []gates.Term{data, {Wire: data.Wire}}})
			}
		case gates.Lift:
			for _, g := range task.Lift(gates.Gate{Terms: next(1)}) {
				add(g)
			}
		default:
			add(gates.Gate{Op: t.Op, Scale: t.Scale, Terms: next(1)})
		}
	}
	return b
}
