package cpp

import (
	"embed"
	"io/fs"
	"regexp"
	"strings"
	"sync"

	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/internal/text"
)

//go:embed include
var headers embed.FS

// hostHeaders hold nothing for a circuit. They count as empty, for the sake of a main that uses them.
var hostHeaders = strings.Fields("fcntl.h getopt.h sys/stat.h unistd.h")

// outsideMark stands in a header before the names that no circuit can use.
const outsideMark = "Only for code outside the circuit"

type declaration struct {
	header  string
	outside bool
}

var declarations = sync.OnceValue(func() map[string]declaration {
	macro, function := regexp.MustCompile(`^#define (\w+)`), regexp.MustCompile(`(\w+)\(`)
	other := regexp.MustCompile(`(\w+)(?:\[\d+\])?[,;]`)
	all := map[string]declaration{}
	top, _ := fs.Glob(headers, "include/*.h")
	below, _ := fs.Glob(headers, "include/*/*.h")
	for _, path := range append(top, below...) {
		source, _ := headers.ReadFile(path)
		d := declaration{header: strings.TrimPrefix(path, "include/")}
		for line := range strings.Lines(string(source)) {
			pattern := function
			switch d.outside = d.outside || strings.Contains(line, outsideMark); {
			case line[0] == '#':
				pattern = macro
			case strings.HasPrefix(line, "typedef") || strings.HasPrefix(line, "extern"):
				pattern, line = other, line[strings.LastIndex(line, "}")+1:]
			case line[0] < 'A':
				continue
			}
			for _, match := range pattern.FindAllStringSubmatch(line, -1) {
				if _, seen := all[match[1]]; !seen {
					all[match[1]] = d
				}
			}
		}
	}
	return all
})

// HeaderFor returns the built-in header that declares a name, or "", and whether
// the name serves only code that the top function does not reach.
func HeaderFor(name string) (header string, outside bool) {
	d := declarations()[name]
	return d.header, d.outside
}

func isBuiltIn(header string) bool {
	info, err := fs.Stat(headers, "include/"+header)
	return err == nil && !info.IsDir()
}

// pushHeader includes a built-in header, if there is one of that name.
func (p *preprocessor) pushHeader(name string, at diag.Pos) bool {
	source, err := headers.ReadFile("include/" + name)
	if err != nil {
		return false
	}
	if p.read[name] && name != "assert.h" {
		return true
	}
	p.read[name] = true
	for at.File.Builtin {
		at = at.File.Origin
	}
	// A checkout on Windows may have changed the line ends.
	file := diag.NewFile("<"+name+">", []byte(strings.ReplaceAll(string(source), "\r", "")))
	file.Builtin, file.Origin = true, at
	p.inputs = append(p.inputs, &input{lexer: newLexer(file)})
	return true
}

// cForms says what C has in place of the most used headers of C++.
var cForms = map[string]string{
	"iostream": "take inputs as parameters and return results", "vector": "use an array of a fixed size",
	"array": "use a plain array", "string": "use an array of char, with <string.h>", "limits": "use <limits.h> and <float.h>",
	"algorithm": "write the loop, or use qsort from <stdlib.h>", "cstdio": "take inputs as parameters and return results",
}

func missingHeader(name string, local bool, at diag.Pos) {
	switch quoted, cName := text.Quote(name), strings.TrimPrefix(name, "c")+".h"; {
	case strings.HasSuffix(name, "intrin.h") || name == "cpuid.h":
		at.Fail("%s holds a processor's instructions, which cannot be part of a circuit\nchoose the program's portable code, with CompileOptions.Defines or CompileOptions.Undefines", quoted)
	case local:
		at.Fail("cannot find the header %s\nname its folder with CompileOptions.IncludeDirs", quoted)
	case strings.Contains(name, ".") && name != "bits/stdc++.h":
		at.Fail("cannot find the header %s\nif it is the program's own, name its folder with CompileOptions.IncludeDirs; if it is the system's, hide it and its uses with #ifndef __ARCTYREX__", quoted)
	case cForms[name] != "":
		at.Fail("the header %s is C++, and only C is compiled\n%s", quoted, cForms[name])
	case isBuiltIn(cName):
		at.Fail("the header %s is C++, and only C is compiled\nwrite #include <%s>", quoted, cName)
	default:
		at.Fail("the header %s is C++, and only C is compiled\nuse arrays, structs and functions", quoted)
	}
}
