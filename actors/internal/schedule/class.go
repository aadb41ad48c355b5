package schedule

import (
	"math"

	"github.com/arctyrex/arctyrex/gates"
)

// A class is the tasks that may share a batch. A batch reads its key once for all its
// tasks, so those of a class use the same key.
type class uint8

const (
	bootstraps     class = iota // any bootstrap of a set that is not scaled, or a quick one
	fineBootstraps              // and lifts
	selectors
	linear // which needs no key
	classes
)

// keyedClasses are those that only a device can run.
var keyedClasses = [...]class{bootstraps, fineBootstraps, selectors}

func classOf(op gates.Opcode) class {
	switch {
	case op == gates.Fine || op == gates.Lift:
		return fineBootstraps
	case op == gates.Selector:
		return selectors
	case op.Bootstrapped():
		return bootstraps
	}
	return linear
}

// Costs are whole numbers, so that their sums are exact. A bootstrap of the default set has unitCost.
const unitCost = 10_000

func costOf(list []gates.Gate) (cost int) {
	for i := range list {
		cost += int(math.Round(list[i].Op.Cost() * unitCost))
	}
	return cost
}
