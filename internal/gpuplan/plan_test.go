package gpuplan

import "testing"

func TestTheFirstAutomorphismNeedsNoBarrier(t *testing.T) {
	if first := automorphisms()[0]; first.Shift%SelectorThreads != 0 {
		t.Errorf("with a shift of %d, load_wires in selector.cuh must end in a barrier", first.Shift)
	}
}

func TestGatesPerBlock(t *testing.T) {
	card := Card{Multiprocessors: 108}
	for _, c := range []struct {
		launches []Launch
		want     int
	}{
		{nil, 1},
		{[]Launch{{0, 3}}, 1},
		{[]Launch{{1, 3}}, 1},
		{[]Launch{{50, 3}, {58, 3}}, 1},
		{[]Launch{{109, 3}}, 2},
		{[]Launch{{216, 3}}, 2},
		{[]Launch{{107, 3}, {109, 3}}, 3}, // with two, a last block would run alone
		{[]Launch{{432, 3}}, 2},
		{[]Launch{{12960, 3}}, 3},
		{[]Launch{{12960, 1}}, 1},
	} {
		if got := card.GatesPerBlock(c.launches); got != c.want {
			t.Errorf("%v: got %d; want %d", c.launches, got, c.want)
		}
	}
	for gates := 109; gates < 14000; gates++ {
		if card.GatesPerBlock([]Launch{{gates, 2}}) != 2 {
			t.Fatalf("a batch of %d gates does not share the key", gates)
		}
	}
}
