package lower

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag"
)

// attribute charges the logic made since from to the lines of some nodes, and of those that
// were merged into them, in proportion to their estimates.
func (l *lowering) attribute(from int, ids []int32) {
	if len(l.Lines) == 0 || from == l.Gates.Len() {
		return
	}
	var lines []dag.LineShare
	total := 0.0
	charge := func(id int32, work int) {
		at := slices.IndexFunc(lines, func(s dag.LineShare) bool { return s.Line == l.LineOf(id) })
		if at < 0 {
			at, lines = len(lines), append(lines, dag.LineShare{Line: l.LineOf(id)})
		}
		lines[at].Share, total = lines[at].Share+float64(work), total+float64(work)
	}
	for _, id := range ids {
		charge(id, max(1, l.Estimate(l.At(id), l.Computed(l.Value(id)))))
		for _, merged := range l.Merged[id] {
			charge(merged.ID, merged.Work)
		}
	}
	for i := range lines {
		lines[i].Share /= total
	}
	l.Gates.Attribute(from, lines)
}
