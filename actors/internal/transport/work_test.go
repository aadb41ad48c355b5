package transport

import (
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/actors/internal/transport/wire"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
)

func TestAWorkerRefusesWorkThatDoesNotAddUp(t *testing.T) {
	const batch = 2 // so a message has at most 12 ciphertexts
	quick, lift := wire.Task{Op: gates.Quick, Scale: 3}, wire.Task{Op: gates.Lift}
	selector := func(selects int) wire.Task { return wire.Task{Op: gates.Selector, Selects: selects} }
	for _, c := range []struct {
		params   gates.Params
		operands int
		tasks    []wire.Task
		want     string
	}{
		{gates.Precise(), 2, []wire.Task{quick, lift}, ""},
		{gates.Precise(), 12, []wire.Task{selector(8)}, ""},
		{gates.Precise(), 13, []wire.Task{selector(9)}, "not a batch"},
		{gates.Precise(), 11, []wire.Task{selector(8)}, "not a batch"},
		{gates.Precise(), 3, []wire.Task{quick, quick, quick}, "not a batch"},
		{gates.Precise(), 2, []wire.Task{lift}, "not a batch"},
		{gates.Precise(), 1, nil, "parameter set"},
		{gates.Default(), 1, []wire.Task{quick}, "parameter set"},
		{gates.Default(), 2, nil, ""},
		{gates.Default(), 3, nil, "not a batch"},
	} {
		_, err := checkWork(c.params, batch, &codec.Work{Data: make([]byte, 4*c.params.Words()*c.operands)}, c.tasks)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%d operands of %v give %v, want %q", c.operands, c.tasks, err, c.want)
		}
	}
}
