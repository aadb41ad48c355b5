package cpp

import (
	"bytes"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
)

// A Platform is a set of the macros by which a program learns that gcc compiles it for
// x86-64 Linux. It may then choose assembly, so the macros can be hidden from it.
type Platform uint8

// The groups of macros.
const (
	Processor Platform = 1 << iota
	System
	Compiler
	Extensions // the names that glibc adds to the standard headers
	// AroundAssembly stands for all groups, but only in an #if that chooses between machine code and something else.
	AroundAssembly
)

var platformOf = func() map[string]Platform {
	all := map[string]Platform{}
	for group, names := range map[Platform]string{
		Processor:  "__x86_64__ __x86_64 __amd64__ __amd64",
		System:     "__linux__ __linux __gnu_linux__ __unix__ __unix __ELF__ __GLIBC__ __GLIBC_MINOR__",
		Compiler:   "__GNUC__ __GNUC_MINOR__ __GNUC_PATCHLEVEL__ __GNUC_STDC_INLINE__ __GNUC_PREREQ __VERSION__",
		Extensions: "__USE_MISC",
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = group
		}
	}
	return all
}()

// A History carries what one attempt at a program has learnt to the next, which hides more.
type History struct {
	Tested Platform // the groups that some attempt looked at
	hidden map[string]bool
	// layout holds the macros that pack or align. They keep their first definition,
	// since their portable one is usually empty and would move the members of a struct.
	layout map[macroKey]*macro
}

type macroKey struct{ file, name string }

// Hidden returns the macros that the last attempt looked at in vain, and forgets them.
func (h *History) Hidden() []string {
	defer clear(h.hidden)
	return slices.Sorted(maps.Keys(h.hidden))
}

// macro returns the definition of a name that the program may see, or nil.
func (p *preprocessor) macro(name string) *macro {
	m := p.macros[name]
	if m != nil && m.platform != 0 && p.hides(m.platform, name) {
		return nil
	}
	return m
}

func (p *preprocessor) hides(group Platform, name string) bool {
	h := p.History
	h.Tested |= group
	hidden := p.Hide&group != 0
	if s := p.testing; s != nil && p.Hide != 0 && !s.pos.File.Builtin {
		if s.content == nil {
			s.content = p.scanSection(s.pos)
		}
		if s.content.machineCode {
			hidden = hidden || p.Hide&AroundAssembly != 0 && s.content.alternative
		} else if s.content.layout && p.Hide&Extensions == 0 {
			hidden = false
		}
	}
	if hidden {
		if h.hidden == nil {
			h.hidden = map[string]bool{}
		}
		h.hidden[name] = true
	}
	return hidden
}

// sectionContent says what the branches of an #if hold, outside the sections nested in them.
type sectionContent struct{ machineCode, layout, alternative bool }

var (
	machineCode = regexp.MustCompile(`\b(asm|__asm|__asm__|__builtin_ia32_\w+|_mm\d*_\w+|__builtin_cpu_\w+|\w*intrin\.h|cpuid\.h)\b`)
	layoutWords = regexp.MustCompile(`\b(__)?(packed|aligned)(__)?\b|\bpack ?\(`)
)

func (p *preprocessor) scanSection(start diag.Pos) *sectionContent {
	c, depth := &sectionContent{}, 0
	for line := range bytes.Lines(start.File.Text[start.Offset:]) {
		p.spend(start, 1+len(line)/64)
		keyword, directive := bytes.CutPrefix(bytes.TrimSpace(line), []byte("#"))
		switch keyword = bytes.TrimSpace(keyword); {
		case directive && bytes.HasPrefix(keyword, []byte("if")):
			depth++
		case directive && bytes.HasPrefix(keyword, []byte("endif")):
			if depth--; depth < 0 {
				return c
			}
		case depth > 0:
		case directive && bytes.HasPrefix(keyword, []byte("el")):
			c.alternative = true
		default:
			c.machineCode, c.layout = c.machineCode || machineCode.Match(line), c.layout || layoutWords.Match(line)
		}
	}
	return c
}

// keepLayout returns the definition that a macro is to have.
func (p *preprocessor) keepLayout(name Token, m *macro) *macro {
	h, key := p.History, macroKey{name.Pos.File.Name, name.Text}
	isLayout := func(t Token) bool {
		word := strings.Trim(t.Text, `_"`)
		return word == "packed" || word == "aligned" || t.Kind == String && strings.HasPrefix(word, "pack")
	}
	switch kept := h.layout[key]; {
	case slices.ContainsFunc(m.body, isLayout):
		if h.layout == nil {
			h.layout = map[macroKey]*macro{}
		}
		h.layout[key] = m
	case kept != nil && p.Hide != 0 && p.Hide&Extensions == 0 && len(m.body) <= len(m.params) && p.hasHidden():
		return &macro{params: kept.params, variadic: kept.variadic, body: kept.body}
	}
	return m
}

// hasHidden reports whether a macro was hidden from an #if that is still open.
func (p *preprocessor) hasHidden() bool {
	return slices.ContainsFunc(p.inputs[len(p.inputs)-1].sections, func(s section) bool { return s.content != nil })
}

// The attributes of gcc that are obeyed, or that mean nothing to a circuit.
var attributes = strings.Fields(`aligned packed always_inline noinline flatten pure const unused used maybe_unused nonnull
	returns_nonnull noreturn nothrow leaf malloc alloc_size format warn_unused_result nodiscard deprecated fallthrough
	hot cold may_alias visibility no_sanitize no_sanitize_address nonstring`)

// supports answers __has_attribute, __has_c_attribute and __has_builtin.
func (p *preprocessor) supports(question, name string) bool {
	switch {
	case question != "__has_builtin":
		return slices.Contains(attributes, strings.Trim(name, "_"))
	case !strings.HasPrefix(name, "__builtin_") || p.hides(Compiler, question):
		return false
	}
	header, outside := HeaderFor(strings.TrimPrefix(name, "__builtin_"))
	own, _ := HeaderFor(name)
	return own != "" || header != "" && !outside
}
