package kernel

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
	if k.bootstrapKey == nil {
		k.open.RUnlock()
		panic("gates: bootstrap on a closed Evaluator")
	}
}

func (k *Kernel) leave() { k.open.RUnlock() }

func (k *Kernel) takeWorkspace() *workspace {
	k.idleLock.Lock()
	defer k.idleLock.Unlock()
	if last := len(k.idle) - 1; last >= 0 {
		w := k.idle[last]
		k.idle = k.idle[:last]
		return w
	}
	return k.newWorkspace()
}

func (k *Kernel) newWorkspace() *workspace {
	block, err := k.memory.allocate(k.workspaceBytes())
	if err != nil {
		block = heapBlock(k.workspaceBytes())
	}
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

func (k *Kernel) putWorkspace(w *workspace) {
	k.idleLock.Lock()
	defer k.idleLock.Unlock()
	k.idle = append(k.idle, w)
}

// accumulator returns the batch's accumulators, from a gate's onward.
func (k *Kernel) accumulator(w *workspace, gate int) []float64 {
	return w.accumulators[gate*k.accumulatorValues:]
}
