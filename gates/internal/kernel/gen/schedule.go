package main

import "slices"

// schedule reorders each run of vector instructions so that few wait for an operand
// or a port. Processors reorder too, but over a short window, which a core's two
// threads divide between them.
func (p *program) schedule(region []*instruction) {
	for len(region) > 0 {
		length := slices.IndexFunc(region, func(i *instruction) bool { return i.op >= opRead && i.op != opPrefetch })
		if length < 0 {
			length = len(region)
		}
		var work, prefetches []*instruction
		for _, i := range region[:length] {
			if i.op == opPrefetch {
				prefetches = append(prefetches, i)
			} else {
				work = append(work, i)
			}
		}
		s := newScheduler(work, &twoPorts{}, p.registers*3/4)
		if p.forZen4() {
			s = newScheduler(work, &fourPipes{}, p.registers-3)
		}
		copy(region, spread(s.run(), prefetches))
		region = region[min(length+1, len(region)):]
	}
}

// A scheduler issues instructions in the order in which a model could start them.
type scheduler struct {
	waiting []*instruction
	issued  []*instruction
	loads   map[*value]*instruction // not yet issued: a load waits for its first reader
	readers map[*value]int          // that are waiting
	ready   map[*value]int          // the time at which a result can be read

	ports       portModel
	live, limit int
}

// newScheduler keeps to a limit of live registers where it can.
func newScheduler(run []*instruction, ports portModel, limit int) *scheduler {
	s := &scheduler{ports: ports, limit: limit, loads: map[*value]*instruction{}, readers: map[*value]int{}, ready: map[*value]int{}}
	for _, i := range run {
		for _, v := range i.in {
			s.readers[v]++
		}
		if i.op == opLoad {
			s.loads[i.out] = i
		} else {
			s.waiting = append(s.waiting, i)
		}
	}
	return s
}

func (i *instruction) shuffles() bool { return i.op >= opEvenLanes && i.op <= opOddParts }

func (s *scheduler) run() []*instruction {
	for len(s.waiting) > 0 {
		// The first in the program's order is always allowed, so the run cannot get stuck.
		best, bestStart := 0, s.start(s.waiting[0])
		for n, i := range s.waiting {
			if !s.allowed(i) {
				continue
			}
			// Shuffles go first, so that arithmetic is left to fill the other port.
			start, rival := s.start(i), s.waiting[best]
			if start < bestStart || start == bestStart && i.shuffles() && !rival.shuffles() && rival.op != opStore {
				best, bestStart = n, start
			}
		}
		s.issue(s.waiting[best], bestStart)
		s.waiting = slices.Delete(s.waiting, best, best+1)
	}
	return s.issued
}

// allowed reports whether the operands of i are computed and its result has room.
// Stores need no check: a butterfly's every result depends on all that it reads.
func (s *scheduler) allowed(i *instruction) bool {
	for _, v := range i.in {
		if _, computed := s.ready[v]; !computed && v.memory == nil && s.loads[v] == nil {
			return false
		}
	}
	return s.growth(i) <= max(0, s.limit-s.live)
}

// growth is the change that i makes to the number of live registers.
func (s *scheduler) growth(i *instruction) (change int) {
	if i.out != nil {
		change++
	}
	for _, v := range i.in {
		if s.loads[v] != nil {
			change++
		}
		if v.memory == nil && s.readers[v] == 1 {
			change--
		}
	}
	return change
}

func (s *scheduler) start(i *instruction) int {
	ready := 0
	for _, v := range i.in {
		ready = max(ready, s.ready[v])
	}
	return s.ports.start(i, ready)
}

func (s *scheduler) issue(i *instruction, start int) {
	s.live += s.growth(i)
	for _, v := range i.in {
		if load := s.loads[v]; load != nil {
			s.issued, s.ready[v] = append(s.issued, load), start
			delete(s.loads, v)
		}
		s.readers[v]--
	}
	s.issued = append(s.issued, i)
	if done := s.ports.issue(i, start); i.out != nil {
		s.ready[i.out] = done
	}
}

// spread puts prefetches at even intervals: too many at once would stall.
func spread(work, prefetches []*instruction) []*instruction {
	for n, length := len(prefetches)-1, len(work); n >= 0; n-- {
		work = slices.Insert(work, n*length/len(prefetches), prefetches[n])
	}
	return work
}
