package kernel

import "sync"

// A workspace is what one thread needs to bootstrap a batch.
type workspace struct {
	engine
	switchSums
	accumulators []float64    // [batch][accumulatorValues]
	glwe         []uint32     // an accumulator on its way in or out
	rows         []float64    // [group][levelRows][level][stride]
	digits       []int16      // [batch][switchChunk][SwitchLevels]
	outboxes     [2][]float64 // for a team
}

// scratchValues has room for one row, or for a block's vectors from a group's every row and sum.
func (l *layout) scratchValues() int {
	return max(l.length, l.group*(l.rows()+l.Polynomials)*2*blockVectors*l.lanes)
}

// outboxValues has room for the largest share of a team's sums, which is half.
func (l *layout) outboxValues() int { return l.Polynomials * l.Size / 2 }

func (l *layout) workspaceBytes() int {
	values := l.batch*l.accumulatorValues + l.group*l.gateValues() + l.scratchValues() + 2*l.outboxValues()
	return 8*values + 4*l.batch*l.smallWords() + cacheLine
}

// enter keeps the kernel open until leave.
func (k *Kernel) enter() {
	k.open.RLock()
	if k.switchKey == nil {
		k.open.RUnlock()
		panic("gates: bootstrap on a closed Evaluator")
	}
}

func (k *Kernel) leave() { k.open.RUnlock() }

// A pool keeps workspaces until its kernel is closed.
type pool[T any] struct {
	lock  sync.Mutex
	items []*T
}

func (p *pool[T]) take(create func() *T) *T {
	p.lock.Lock()
	defer p.lock.Unlock()
	last := len(p.items) - 1
	if last < 0 {
		return create()
	}
	item := p.items[last]
	p.items = p.items[:last]
	return item
}

func (p *pool[T]) put(item *T) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.items = append(p.items, item)
}

func (k *Kernel) takeWorkspace() *workspace { return k.idle.take(k.newWorkspace) }
func (k *Kernel) putWorkspace(w *workspace) { k.idle.put(w) }

func (k *Kernel) newWorkspace() *workspace {
	block := k.memory.workspace(k.workspaceBytes())
	w := new(workspace)
	w.accumulators = carve[float64](&block, k.batch*k.accumulatorValues)
	w.rows = carve[float64](&block, k.group*k.gateValues())
	w.engine = k.newEngine(carve[float64](&block, k.scratchValues()))
	for i := range w.outboxes {
		w.outboxes[i] = carve[float64](&block, k.outboxValues())
	}
	w.sums = carve[uint32](&block, k.batch*k.smallWords())
	w.glwe = make([]uint32, k.Polynomials*k.Size)
	w.digits = make([]int16, k.batch*switchChunk*k.SwitchLevels)
	w.remainders = make([]int64, k.batch)
	return w
}

// accumulator returns the batch's accumulators, from a gate's onward.
func (k *Kernel) accumulator(w *workspace, gate int) []float64 {
	return w.accumulators[gate*k.accumulatorValues:]
}
