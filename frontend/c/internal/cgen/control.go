package cgen

import (
	"fmt"
	"slices"
	"strings"
)

func (g *generator) jump() string {
	if len(g.jumps) > 0 && g.chance(85) {
		return pick(g, g.jumps...) + ";\n"
	}
	return g.returnStatement()
}

// allow makes some jumps valid, and returns what ends that.
func (g *generator) allow(jumps ...string) (end func()) {
	outer := g.jumps
	g.jumps = slices.Concat(outer, jumps)
	return func() { g.jumps = outer }
}

func (g *generator) ifStatement(depth int) string {
	branch := func() string {
		return g.scoped(func() string {
			text := g.statements(g.between(1, 2), depth)
			if g.chance(7 + 8*min(1, len(g.jumps))) {
				text += mark(statementMark, g.jump())
			}
			return text
		})
	}
	test := g.choose(
		option{7, func() string { return g.condition(2) }},
		option{2, func() string { return g.effect(2) }},
		option{1, func() string { return g.integer(1) }},
	)
	text := "if (" + test + ") " + branch()
	switch g.IntN(5) {
	case 0, 1:
		return text + mark(statementMark, "else "+branch())
	case 2:
		return text + "else if (" + g.condition(1) + ") " + branch() + "else " + branch()
	default:
		return text
	}
}

func (g *generator) switchStatement(depth int) string {
	selector := pick(g, g.integer(1), g.effect(1))
	text := fmt.Sprintf(pick(g, "switch (%s) {\n", "switch (%s & 3) {\n", "switch ((%s & 7) - 2) {\n"), selector)
	defer g.allow("break")()
	labels := []string{"default:\n", "case -1:\n", "case 0:\n", "case 1:\n", "case 2:\n", "case 1 + 2:\n", "case 'a':\n"}
	for _, i := range g.Perm(len(labels))[:g.between(1, 5)] {
		text += labels[i]
		if g.chance(80) {
			text += g.scoped(func() string { return g.statements(1, depth) })
		}
		if g.chance(60) {
			text += mark(statementMark, pick(g, "break;\n", "break;\n", "break;\n", g.jump()))
		}
	}
	return text + ";\n}\n"
}

// loopBody starts with some fixed text, and is unrolled up to count times.
func (g *generator) loopBody(start string, count, depth int) string {
	defer g.allow("break", "continue")()
	defer func(outer int) { g.repeats = outer }(g.repeats)
	g.repeats *= max(1, count)
	return g.scoped(func() string { return start + g.statements(g.between(1, 3), depth) })
}

// counter declares a variable that only its loop changes. It stays in scope after
// the loop, where it tells how the loop ended.
func (g *generator) counter(t *ctype, value string) (name, declaration string) {
	declaration = g.declare(t, value)
	v := &g.scope[len(g.scope)-1]
	v.readOnly = true
	return v.name, declaration
}

// countedLoop ends after a number of rounds that is known at compile time, or sooner.
func (g *generator) countedLoop(depth int) string {
	count, also := pick(g, 0, 1, 2, 2, 3, 3, 4), ""
	if g.repeats*count > 9 {
		return ""
	}
	if g.chance(25) {
		also = " && " + pick(g, g.condition(1), g.effect(0))
	}
	t, slot := pick(g, intType, intType, unsignedType, byteType, shortType, wordType), len(g.scope)
	i, text := g.counter(t, "0")
	body := func(start string) string {
		g.scope[slot].below = count
		defer func() { g.scope[slot].below = 0 }()
		return g.loopBody(start, count, depth)
	}
	switch g.IntN(6) {
	case 0:
		return text + fmt.Sprintf("for (; %[1]s < %[2]d%[3]s; ++%[1]s) ", i, count, also) + body("")
	case 1:
		return text + fmt.Sprintf("%[1]s = %[2]d;\nwhile (%[1]s-- > 0%[3]s) ", i, count, also) + body("")
	case 2:
		return text + "do " + body("") + fmt.Sprintf("while (++%s < %d%s);\n", i, count, also)
	case 3:
		return text + fmt.Sprintf("for (;; %s += 1) ", i) + body(fmt.Sprintf("if (%s >= %d) break;\n", i, count))
	default:
		defer func() { g.scope = g.scope[:slot] }()
		return fmt.Sprintf("for (%[1]s = 0; %[2]s < %[3]d%[4]s; %[2]s++) ", t.declare(i), i, count, also) + body("")
	}
}

// boundedLoop ends when a secret says so. Now and then its bound is too small, and
// the oracle's copy of the program notes when that matters.
func (g *generator) boundedLoop(depth int) string {
	const most = 3
	if g.repeats*most > 9 {
		return ""
	}
	start := g.integer(1)
	form := pick(g,
		[3]string{"%s & 3", "while (%[1]s > 0) ", "%[1]s--;\n"},
		[3]string{"%s & 7", "for (; %[1]s; %[1]s &= %[1]s - 1) ", ""},
		[3]string{"(uint8_t)%s", "for (; %[1]s != 0; %[1]s /= 8) ", ""},
		[3]string{"%s & 63", "do ", ""},
	)
	n, text := g.counter(pick(g, intType, unsignedType, byteType), fmt.Sprintf(form[0], start))
	fill := func(format string) string { return fmt.Sprintf(format+"%.0[1]s", n) }
	bound, rounds := pick(g, most-1, most, most, most, most+1), g.name("rounds")
	text += fmt.Sprintf("#ifdef ORACLE\nint %s = 0;\n#endif\n#pragma arctyrex bound %d\n", rounds, bound)
	note := fmt.Sprintf("#ifdef ORACLE\nexceeded |= ++%s > %d;\n#endif\n", rounds, bound)
	text += fill(form[1]) + g.loopBody(note+fill(form[2]), bound, depth)
	if form[1] == "do " {
		text += fill("while (%s >>= 2);\n")
	}
	return text
}

// provenLoop has no bound and no public test, so the compiler has to prove that it ends.
func (g *generator) provenLoop(depth int) string {
	const most = 3
	if g.repeats*most > 9 {
		return ""
	}
	choice, start := g.condition(1), g.integer(1)
	form := pick(g,
		[4]string{"0", "6", "while (A <= B) ", "int Nmiddle = (A + B) / 2;\nif (C) A = Nmiddle + 1; else B = Nmiddle - 1;\n"},
		[4]string{"0", "S & 7", "while (A < B) ", "int Nmiddle = A + ((B - A) >> 1);\nif (C) A = Nmiddle + 1; else B = Nmiddle;\n"},
		[4]string{"1", "4", "while (A != B) ", "_Bool Ninward = C;\nA += Ninward, B -= !Ninward;\n"},
		[4]string{"0", "0", "while (A < 2 && B < 2) ", "if (C) A++; else B++;\n"},
		[4]string{"2", "0", "for (; A >= 0; B++) ", "static const signed char Nchildren[][2] = {{-1, 3}, {-2, -3}, {1, 0}, {-4, -1}};\nA = Nchildren[A][!(C)];\n"},
		[4]string{"S & 15", "0", "if (A) for (; !(A & 8); B++) ", "int Nshifted = A << 1;\nA = Nshifted;\n"},
		[4]string{"0", "S", "if (B < 4) while (A < B) ", "int Nlimited = A + 1;\nA = Nlimited;\n"},
		[4]string{"0", "S", "while (A < 3) ", "while (A < 3 && B >> A & 1) A++;\nint Nskipped = A;\nwhile (A < 3 && !(B >> A & 1)) A++;\n"},
		[4]string{"S & 3", "0", "", ""},
	)
	values := strings.NewReplacer("S", "("+start+")")
	a, text := g.counter(intType, values.Replace(form[0]))
	b, second := g.counter(pick(g, intType, shortType), values.Replace(form[1]))
	if text += second; form[2] == "" {
		label := g.name("again")
		defer func(outer int) { g.repeats = outer }(g.repeats)
		g.repeats *= most
		return text + label + ":\n" + g.block(depth) + fmt.Sprintf("if (++%s < %s) goto %s;\n", b, a, label)
	}
	names := strings.NewReplacer("_Bool", "_Bool", "A", a, "B", b, "C", choice, "N", g.name("own"))
	return text + "{\n" + names.Replace(form[2]) + g.loopBody(names.Replace(form[3]), most, depth) + "}\n"
}

// pointerLoop walks over an array.
func (g *generator) pointerLoop(depth int) string {
	p, ok := g.find(1, func(p place) bool {
		return p.kind.elem != nil && p.kind.elem.elem == nil && !p.inUnion && g.repeats*p.kind.length <= 9
	})
	if !ok || !g.features.pointers {
		return ""
	}
	t := &ctype{class: pointer, elem: p.kind.elem, length: 1, toConst: p.kind.toConst || p.kind.class == array && p.readOnly}
	first, cursor := g.name("first"), g.name("cursor")
	return g.scoped(func() string {
		text := t.declare(first) + " = " + p.text() + ";\n"
		g.scope = append(g.scope, variable{name: cursor, kind: t, readOnly: true})
		if g.chance(30) {
			return text + fmt.Sprintf("for (%s = %s + %d; %[4]s != %[2]s;) ", t.declare(cursor), first, p.kind.length, cursor) +
				g.loopBody("--"+cursor+";\n", p.kind.length, depth)
		}
		return text + fmt.Sprintf("for (%s = %s; %s %s %[2]s + %[5]d; %[3]s++) ",
			t.declare(cursor), first, cursor, pick(g, "<", "!="), p.kind.length) + g.loopBody("", p.kind.length, depth)
	})
}

// labelled jumps forward, to the end of a block or into a branch that follows it.
func (g *generator) labelled(depth int) string {
	label := g.name("label")
	end := g.allow("goto " + label)
	text := g.scoped(func() string {
		return g.statements(g.IntN(2), depth) + "if (" + g.condition(1) + ") goto " + label + ";\n" + g.statements(g.between(1, 2), depth)
	})
	end()
	if g.chance(25) {
		return text + "if (" + g.condition(1) + ") {\n" + g.block(0) + label + ":\n" + g.block(0) + "}\n"
	}
	return text + label + ":;\n"
}

// guarded uses a pointer that may be null, or an index that may be out of range,
// only after a test.
func (g *generator) guarded(depth int) string {
	name := g.name("maybe")
	use := func(v variable) string {
		return g.scoped(func() string {
			g.scope = append(g.scope, v)
			return g.statements(g.between(1, 2), depth)
		})
	}
	if t, ok := g.somePointer(false); ok && g.features.pointers && g.value(t, 0) != "" {
		return fmt.Sprintf("%s = %s ? %s : %s;\nif (%s%s) ", t.declare(name), g.condition(1), g.value(t, 1), pick(g, "0", "NULL"),
			name, pick(g, "", " != NULL")) + use(variable{name: name, kind: t, readOnly: true})
	}
	t, below := pick(g, intType, unsignedType, byteType, shortType), g.between(2, 4)
	return fmt.Sprintf("%s = %s;\nif (%[3]s >= 0 && %[3]s < %[4]d) ", t.declare(name), g.integer(1), name, below) +
		use(variable{name: name, kind: t, readOnly: true, below: below})
}
