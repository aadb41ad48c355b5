package lower

import (
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// A builtin is a standard function that C cannot say, or says at a cost. Package library has the others.
type builtin func(m *machine, args []argument) value

// native returns the builtin for a function that nothing defines, or says why there is none.
func (m *machine) native(f *ir.Function) builtin {
	name := f.Name
	if native := builtinNamed(name); native != nil && f.Pos.File.Builtin {
		return native
	}
	switch header, _ := cpp.HeaderFor(name); {
	case header == "stdio.h" && m.frame.calls == 1 && m.frame.function.Type.Elem.Kind == ir.Void:
		m.reject("%s cannot be part of a circuit, which has no I/O\n%s is the top function; choose another with CompileOptions.Top, or return results in place of printing them",
			name, m.frame.function.Name)
	case header == "stdio.h":
		m.reject("%s cannot be part of a circuit, which has no I/O\ntake inputs as parameters and return results; #ifndef __ARCTYREX__ hides a line from the circuit", name)
	case header == "time.h" || header == "sys/time.h" || header == "stdlib.h" && strings.Contains(name, "rand"):
		m.reject("%s cannot be part of a circuit, which has no clock and no randomness\npass the value as a parameter", name)
	case header == "math.h":
		m.reject("%s takes a long double, which is not supported\nuse double, and the function's form for it", name)
	case slices.Contains([]string{"setjmp.h", "signal.h", "threads.h", "fenv.h", "locale.h"}, header):
		m.reject("%s cannot be part of a circuit\n#ifndef __ARCTYREX__ hides a line from the circuit", name)
	case header != "":
		m.reject("%s is not built in\ndefine it in the program", name)
	}
	m.here().Fail("%s is declared, but not defined\ndefine it, or compile the file that does with this one", name)
	return nil
}

// builtinNamed returns a function that a built-in header declares, or nil.
func builtinNamed(name string) builtin {
	count := func(of func(*word.Graph, word.Value) word.Value) builtin {
		return func(m *machine, args []argument) value { return number(m.Extract(of(m.Graph, args[0].bits), 0, 32)) }
	}
	switch name {
	case "__builtin_popcount", "__builtin_popcountl":
		return count((*word.Graph).Popcount)
	case "__builtin_clz", "__builtin_clzl":
		return count((*word.Graph).LeadingZeros)
	case "__builtin_ctz", "__builtin_ctzl":
		return count((*word.Graph).TrailingZeros)
	case "__builtin_memmove":
		return (*machine).memmove
	case "__builtin_memset":
		return (*machine).memset
	case "__builtin_assert":
		return (*machine).assert
	case "__builtin_trap":
		return (*machine).trap
	case "__builtin_va_area":
		return (*machine).extraArguments
	case "malloc":
		return (*machine).malloc
	case "realloc":
		return (*machine).realloc
	case "free":
		return (*machine).free
	}
	return mathNamed(name)
}

func (m *machine) assert(args []argument) value {
	return m.branch(args[0].bits, func() value { return value{} }, func() value {
		m.fault("an assertion fails")
		return value{}
	})
}

func (m *machine) trap([]argument) value {
	m.fault("the program aborts")
	return value{}
}

func (m *machine) extraArguments([]argument) value {
	if m.frame.extra == nil {
		m.here().Fail("va_start needs a function whose parameters end with ...")
	}
	return pointing(m.frame.extra.start)
}

// extent returns the most bytes that a function of string.h may touch, and whether that is exact.
func (m *machine) extent(size word.Value, pointers ...*pointer) (n int64, exact bool) {
	least, most := m.Range(size)
	n = int64(min(most, maxMemory+1))
	for _, p := range pointers {
		if least > 0 {
			m.validate(p, int64(min(least, maxMemory+1)), nil)
		}
		room := int64(0)
		for t := p; t != nil; t = t.other {
			if t.single && least != most && n > t.size {
				m.sites(m.moved(t, 1, t.size), 1) // which asks for a length
			}
			room = max(room, t.high-t.low)
		}
		n = min(n, room)
	}
	m.spend(2 * n)
	return n, least == most
}

func (m *machine) memmove(args []argument) value {
	to, from, size := args[0].ptr, args[1].ptr, args[2].bits
	n, exact := m.extent(size, to, from)
	if !exact {
		m.spend(2 * n)
		bytes := make([]value, n)
		for i := range n {
			bytes[i] = m.load(m.moved(from, i, 1), byteSlot)
		}
		m.fill(to, size, n, func(i int64) value { return bytes[i] })
	} else if n > 0 {
		m.store(to, block(n), m.load(from, block(n)))
	}
	return pointing(to)
}

func (m *machine) memset(args []argument) value {
	to, b, size := args[0].ptr, number(m.Extract(args[1].bits, 0, 8)), args[2].bits
	n, exact := m.extent(size, to)
	if !exact {
		m.fill(to, size, n, func(int64) value { return b })
	} else if n > 0 {
		filled := make([]cell, n)
		if b.bits != m.Const(8, 0) {
			filled = slices.Repeat([]cell{{scalar: &b.scalar}}, int(n))
		}
		m.store(to, block(n), value{cells: filled})
	}
	return pointing(to)
}

// fill writes a secret number of bytes, at most n.
func (m *machine) fill(to *pointer, size word.Value, n int64, content func(int64) value) {
	for i := range n {
		m.modify(m.moved(to, i, 1), byteSlot, m.ULess(m.long(i), size), func(value) value { return content(i) })
	}
}
