package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// A keySet is a parameter set with its keys, of which there are none in the clear.
type keySet struct {
	params arctyrex.Params
	secret *arctyrex.SecretKey
	key    *arctyrex.EvalKey
	// Seconds for a unit of cost in a wide wave, and for a bootstrap alone, for estimates.
	wide, alone float64
}

// parseSets reads the names of sets, separated by commas.
func parseSets(names string) (sets []keySet, err error) {
	known := []arctyrex.Params{{}, arctyrex.PreciseParams(), arctyrex.PaperParams()}
	for name := range strings.SplitSeq(names, ",") {
		i := slices.IndexFunc(known, func(p arctyrex.Params) bool { return p.Name() == name })
		if i < 0 {
			return nil, fmt.Errorf("%w: --params names default, precise or paper, each at most once, and not %q", errUsage, name)
		}
		sets = append(sets, keySet{params: known[i]})
		known = slices.Delete(known, i, i+1)
	}
	return sets, nil
}

func (s *keySet) gateParams() gates.Params { return cmp.Or(opaque.Get(&s.params), gates.Default()) }

func (s *keySet) scaled() bool { return s.gateParams().Scaled() }

// gateCost is the cost of a Boolean gate.
func (s *keySet) gateCost() float64 {
	if s.scaled() {
		return gates.Quick.Cost()
	}
	return 1
}

// estimate returns the seconds that the engine should take for a compiled workload.
func (s *keySet) estimate(w *workload) float64 {
	r := s.count(w, nil)
	return max(r.Cost*s.wide, float64(r.Depth)*s.alone)
}

// plainSet returns the first set that is not scaled, or nil.
func (h *harness) plainSet() *keySet {
	if i := slices.IndexFunc(h.sets, func(s keySet) bool { return !s.scaled() }); i >= 0 {
		return &h.sets[i]
	}
	return nil
}

// onLastSet lets a suite do once what does not depend on the set.
func (h *harness) onLastSet() bool { return h.params.Name() == h.sets[len(h.sets)-1].params.Name() }

// calibrate times two small circuits, so that suites can say how long they
// will take and none pays for expanding the key.
func (h *harness) calibrate() (err error) {
	width := 32 * h.lanes
	if _, err = h.timeWave(h.engine, width); err == nil {
		h.alone, err = h.timeWave(h.engine, 1)
	}
	if err == nil {
		h.wide, err = h.timeWave(h.engine, width)
		h.wide /= h.gateCost()
	}
	return err
}
