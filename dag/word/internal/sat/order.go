package sat

// The order of decisions is a binary heap in which each variable knows its place.

func (s *solver) raise(v int32) {
	if s.vars[v].activity += s.bump; s.bump > 1e100 {
		for i := range s.vars {
			s.vars[i].activity *= 1e-100
		}
		s.bump *= 1e-100
	}
	if place := s.vars[v].place; place >= 0 {
		s.siftUp(v, place)
	}
}

func (s *solver) enqueue(v int32) {
	if s.vars[v].place < 0 {
		s.order = append(s.order, v)
		s.siftUp(v, int32(len(s.order)-1))
	}
}

func (s *solver) siftUp(v, place int32) {
	for ; place > 0 && s.before(v, s.order[(place-1)/2]); place = (place - 1) / 2 {
		s.put(s.order[(place-1)/2], place)
	}
	s.put(v, place)
}

func (s *solver) dequeue() int32 {
	s.work += 8
	first, size := s.order[0], int32(len(s.order)-1)
	last, place := s.order[size], int32(0)
	for child := int32(1); child < size; place, child = child, 2*child+1 {
		if child+1 < size && s.before(s.order[child+1], s.order[child]) {
			child++
		}
		if !s.before(s.order[child], last) {
			break
		}
		s.put(s.order[child], place)
	}
	s.put(last, place)
	s.order, s.vars[first].place = s.order[:size], -1
	return first
}

func (s *solver) before(a, b int32) bool { return s.vars[a].activity > s.vars[b].activity }

func (s *solver) put(v, place int32) { s.order[place], s.vars[v].place = v, place }
