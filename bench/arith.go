package main

func arithWorkloads(h *harness) []*workload {
	a, b := h.rng.Uint32(), h.rng.Uint32()
	operation := func(top string, want any) *workload {
		return &workload{name: "32-bit " + top, file: "arith.c", top: top, inputs: object{"a": a, "b": b}, want: object{"return": want}}
	}
	return []*workload{operation("add", a+b), operation("multiply", a*b), operation("compare", a < b)}
}

func arithSuite(h *harness) error {
	all := arithWorkloads(h)
	for _, w := range all {
		shallow := *w
		shallow.name, shallow.optimize = w.name+", least depth", "depth"
		all = append(all, &shallow)
	}
	return h.runWorkloads(all...)
}
