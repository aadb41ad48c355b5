package cgen

import "fmt"

// statements leaves its declarations in scope.
func (g *generator) statements(count, depth int) (text string) {
	for range count {
		text += g.statement(depth)
	}
	return text
}

// scoped writes a pair of braces, and forgets what was declared between them.
func (g *generator) scoped(write func() string) string {
	outer := len(g.scope)
	text := write()
	g.scope = g.scope[:outer]
	return "{\n" + text + "}\n"
}

func (g *generator) block(depth int) string {
	return g.scoped(func() string { return g.statements(g.between(1, 3), depth) })
}

func (g *generator) statement(depth int) string {
	nested := 0
	if depth > 0 && g.spent < 2*g.cap {
		nested = 1
	}
	return mark(statementMark, g.choose(
		option{10, g.declaration},
		option{8, g.pointerDeclaration},
		option{16, func() string { return ended(g.update(2)) }},
		option{4, func() string { return ended(g.effect(2)) }},
		option{10, g.assignment},
		option{8, func() string { return ended(g.callWhere(func(f *function) bool { return !f.pure })) }},
		option{2 + 6*len(g.jumps), func() string { return "if (" + g.condition(1) + ") " + g.jump() }},
		option{1, g.memoryCall},
		option{9 * nested, func() string { return g.ifStatement(depth - 1) }},
		option{3 * nested, func() string { return g.switchStatement(depth - 1) }},
		option{5 * nested, func() string { return g.countedLoop(depth - 1) }},
		option{3 * nested, func() string { return g.boundedLoop(depth - 1) }},
		option{4 * nested, func() string { return g.provenLoop(depth - 1) }},
		option{2 * nested, func() string { return g.pointerLoop(depth - 1) }},
		option{2 * nested, func() string { return g.labelled(depth - 1) }},
		option{2 * nested, func() string { return g.guarded(depth - 1) }},
	))
}

func ended(expression string) string {
	if expression == "" {
		return ""
	}
	return expression + ";\n"
}

func (g *generator) declare(t *ctype, value string) string {
	v := variable{name: g.name("v"), kind: t}
	g.scope = append(g.scope, v)
	return t.declare(v.name) + " = " + value + ";\n"
}

func (g *generator) declaration() string {
	if g.chance(25) {
		for _, f := range g.functions {
			if f.result != nil && g.chance(60) {
				if call := g.callWhere(func(other *function) bool { return other == f }); call != "" {
					return g.declare(f.result, call)
				}
			}
		}
	}
	t := g.dataType(2)
	switch {
	case t.class == integer && g.chance(30):
		return g.declare(t, g.effect(2))
	case t.class == array || len(t.fields) > 0 && g.chance(50):
		return g.declare(t, g.initialiser(t, func(t *ctype) string { return g.value(t, g.IntN(2)) }))
	default:
		return g.declare(t, g.value(t, 3))
	}
}

func (g *generator) pointerDeclaration() string {
	t, ok := g.somePointer(g.chance(20))
	if !g.features.pointers || !ok || g.value(t, 0) == "" {
		return ""
	}
	if t.elem.class != pointer && g.chance(15) {
		return g.declare(arrayOf(t, 2), "{"+g.value(t, 1)+", "+g.value(t, 1)+"}")
	}
	return g.declare(t, g.value(t, 2))
}

// assignment changes a float, a record or a pointer.
func (g *generator) assignment() string {
	p, ok := g.find(2, func(p place) bool { return p.kind.class != integer && g.writable(p) })
	switch {
	case !ok:
		return ""
	case p.kind.class == pointer:
		horizon := p.root
		if p.indirect { // it could be any local pointer
			horizon = g.outermost
		}
		if target := g.address(p.kind, horizon, 2); target != "" {
			return p.text() + " = " + target + ";\n"
		}
		return ""
	case p.kind.class == floating && g.chance(40) && g.afford(900):
		return p.text() + pick(g, "++", " += "+g.real(0), " -= "+g.integer(0), " *= "+g.real(0), " /= "+g.real(0)) + ";\n"
	default:
		return p.text() + " = " + g.value(p.kind, 2) + ";\n"
	}
}

// memoryCall fills an array of integers, or copies it through a new one.
func (g *generator) memoryCall() string {
	p, ok := g.find(1, func(p place) bool {
		return p.kind.class == array && p.kind.elem.class == integer && p.kind.elem.width > 1 && !p.readOnly
	})
	if !ok {
		return ""
	}
	source, size := p.text(), g.between(1, p.kind.length*p.kind.elem.width/8)
	if g.chance(50) {
		return fmt.Sprintf("memset(%s, %s, %d);\n", source, g.integer(1), size)
	}
	text := g.declare(p.kind, "{0}")
	return text + fmt.Sprintf("memcpy(%s, %s, %d);\n", g.scope[len(g.scope)-1].name, source, size)
}

func (g *generator) returnStatement() string {
	switch t := g.current.result; {
	case t == nil:
		return "return;\n"
	case t.class == pointer: // only to what the caller can see
		return "return " + g.addressWhere(t, 2, func(p place) bool { return g.scope[p.root].global || g.scope[p.root].fixed }) + ";\n"
	case t.class == integer && g.chance(15):
		return "return " + g.effect(1) + ";\n"
	default:
		return "return " + g.value(t, 2) + ";\n"
	}
}
