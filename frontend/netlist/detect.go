package netlist

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

type format uint8

const (
	unknown format = iota
	bristol
	blif
	aiger
	yosysJSON
	verilogSource
	iscas
)

// No C file can begin in any of these ways. Each pattern applies after the
// comments that its format allows.
var (
	bristolStart = regexp.MustCompile(`^\d+[ \t]+\d+\s`)
	aigerStart   = regexp.MustCompile(`^a[ai]g( +\d+)+\s`)
	blifStart    = regexp.MustCompile(`^\.(model|inputs|outputs|names|clock|search)(\s+[^=\s]|\s*$)`)
	verilogStart = regexp.MustCompile("^(`[a-z]|(macro)?module\\s+(\\\\|`|[\\w$]+\\s*([(#;/]|import\\b))|package\\s+\\w+\\s*;)")
	// C could begin so, with a macro, but it would soon have a semicolon or a brace.
	iscasStart  = regexp.MustCompile(`^(?i:INPUT|OUTPUT)[ \t]*\(`)
	hashComment = regexp.MustCompile(`#.*`)
)

// A file too damaged to recognise still gets its own format's error.
var formatByExtension = map[string]format{
	".blif": blif, ".aag": aiger, ".aig": aiger, ".bench": iscas,
	".v": verilogSource, ".sv": verilogSource, ".vh": verilogSource, ".svh": verilogSource,
}

// detectedBytes is how far comments are passed over. An even length keeps UTF-16 whole.
const detectedBytes = 1 << 20

// Detect reports whether source is a netlist that Read knows, as opposed to C.
func Detect(name string, source []byte) bool {
	if isBinaryAIGER(source) {
		return true
	}
	clean, _ := text.Decode(source[:min(len(source), detectedBytes)])
	return detect(name, string(clean)) != unknown
}

func isBinaryAIGER(source []byte) bool {
	return bytes.HasPrefix(source, []byte("aig ")) && aigerStart.Match(source[:min(len(source), 256)])
}

func detect(name, content string) format {
	opening := func(comments ...string) string {
		rest := skipComments(content[:min(len(content), detectedBytes)], comments...)
		return rest[:min(len(rest), 4096)]
	}
	switch {
	case strings.HasPrefix(opening(), "{"):
		return yosysJSON
	case aigerStart.MatchString(opening()):
		return aiger
	case bristolStart.MatchString(opening("#", "\n")):
		return bristol
	case blifStart.MatchString(opening("#", "\n")):
		return blif
	case verilogStart.MatchString(opening("//", "\n", "/*", "*/", "(*", "*)")):
		return verilogSource
	case iscasStart.MatchString(opening("#", "\n")) && !strings.ContainsAny(hashComment.ReplaceAllString(opening("#", "\n"), ""), ";{"):
		return iscas
	}
	return formatByExtension[strings.ToLower(filepath.Ext(name))]
}

// skipComments drops space and comments from the start of s. The marks are
// pairs of what opens a comment and what closes it.
func skipComments(s string, marks ...string) string {
	for before := -1; len(s) != before; {
		before, s = len(s), strings.TrimLeft(s, " \t\n\f")
		for i := 0; i < len(marks); i += 2 {
			if comment, ok := strings.CutPrefix(s, marks[i]); ok {
				_, s, _ = strings.Cut(comment, marks[i+1])
			}
		}
	}
	return s
}
