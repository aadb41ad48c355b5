package scaled

import (
	"container/heap"
	"slices"
)

// maxTask is the most selects that follow one selector. They all hold slots at once.
const maxTask = 256

// A queue gives up nodes by level, and then in the program's order.
type queue []uint64

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i] < q[j] }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(x any)        { *q = append(*q, x.(uint64)) }

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

func (n *node) selects() bool { return n.kind == multiplex || n.kind == product }

// eachOperand calls visit with the nodes that n reads, its selector included.
func (n *node) eachOperand(visit func(operand uint32)) {
	for _, s := range [...]*step{&n.step, &n.other} {
		for _, t := range s.terms {
			visit(t.node)
		}
	}
	if n.selects() {
		visit(n.selector)
	}
}

// order is list scheduling. It returns the live nodes as tasks: single nodes, and selects
// that share a selector. A selector waits until all its selects are ready, or until nothing
// else is. For depth, it does not wait for a later wave.
func (p *program) order(keepDepth bool) (tasks [][]uint32) {
	var (
		missing   = make([]int32, len(p.nodes))
		remaining = make([]int32, len(p.nodes)) // of each selector's selects
		levels    = make([]uint32, len(p.nodes))
		readers   = make([][]uint32, len(p.nodes))
		done      = make([]bool, len(p.nodes))
		pending   = map[uint32][]uint32{} // the ready selects of each selector
		// waiting has the selects whose selectors have others that are not ready.
		ready, waiting queue
	)
	offer := func(i uint32) {
		n, q := &p.nodes[i], &ready
		if n.selects() {
			if pending[n.selector] = append(pending[n.selector], i); len(pending[n.selector]) < int(remaining[n.selector]) {
				q = &waiting
			}
		}
		heap.Push(q, uint64(levels[i])<<32|uint64(i))
	}
	first := uint32(1 + p.inputs)
	for i := first; int(i) < len(p.nodes); i++ {
		n := &p.nodes[i]
		if !n.live {
			continue
		}
		n.eachOperand(func(operand uint32) {
			if operand >= first {
				missing[i]++
				readers[operand], levels[i] = append(readers[operand], i), max(levels[i], levels[operand])
			}
		})
		if keepDepth && (n.kind == bootstrap || n.grade > anyWire) {
			levels[i]++
		}
		if n.selects() {
			remaining[n.selector]++
		}
	}
	for i := first; int(i) < len(p.nodes); i++ {
		if p.nodes[i].live && missing[i] == 0 {
			offer(i)
		}
	}
	for len(ready)+len(waiting) > 0 {
		q := &ready
		if len(ready) == 0 || len(waiting) > 0 && waiting[0]>>32 < ready[0]>>32 {
			q = &waiting
		}
		next := uint32(heap.Pop(q).(uint64))
		if done[next] {
			continue
		}
		task := []uint32{next}
		if n := &p.nodes[next]; n.selects() {
			task = pending[n.selector]
			slices.Sort(task)
			delete(pending, n.selector)
			remaining[n.selector] -= int32(len(task))
		}
		tasks = slices.AppendSeq(tasks, slices.Chunk(task, maxTask))
		for _, i := range task {
			done[i] = true
			for _, reader := range readers[i] {
				if missing[reader]--; missing[reader] == 0 {
					offer(reader)
				}
			}
		}
	}
	return tasks
}
