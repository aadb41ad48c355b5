package binding

import (
	"fmt"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/dag"
)

// A File is what binding needs to know of a ciphertext.
type File struct {
	Name  string
	Ports []dag.Port
}

// AnyFile lets a Rule take its source from the one file that has it.
const AnyFile = -1

// A Rule feeds the input at one path from the value at another.
type Rule struct {
	Input, Source string
	File          int
}

// A Bit is a place within one input set of a file.
type Bit struct{ File, Index int }

// A route feeds a run of input wires from a run of a file's bits.
type route struct {
	start, size int
	from        Bit
}

// Resolve returns the origin of each input wire.
func Resolve(inputs []dag.Port, files []File, rules []Rule) ([]Bit, error) {
	targets, sources := newIndex(inputs), make([]source, len(files))
	for i, file := range files {
		sources[i] = source{file, newIndex(file.Ports)}
	}
	var ruled, named []route
	bound := map[string]int{} // bits of each input that rules feed
	for _, rule := range rules {
		target, ok, err := targets.find(rule.Input)
		switch {
		case err != nil:
			return nil, err
		case !ok:
			return nil, fmt.Errorf("the circuit has no input %s; it has %s", rule.Input, portNames(inputs))
		case target.unused:
			continue
		}
		size := target.typ.Bits()
		if slices.ContainsFunc(ruled, func(l route) bool { return max(l.start, target.start) < min(l.start+l.size, target.start+size) }) {
			return nil, fmt.Errorf("%s is bound twice", rule.Input)
		}
		from, err := locate(target.typ, sources, rule)
		if err != nil {
			return nil, err
		}
		ruled = append(ruled, route{target.start, size, from})
		bound[target.port] += size
	}
	for _, port := range inputs {
		if bound[port.Name] < port.Bits() {
			from, err := locate(port.Type, sources, Rule{port.Name, port.Name, AnyFile})
			if err != nil {
				return nil, err
			}
			named = append(named, route{targets[port.Name].start, port.Bits(), from})
		}
	}
	// A small circuit can claim any number of inputs. By now, files have them all.
	origins := make([]Bit, dag.CountBits(inputs))
	for _, l := range append(named, ruled...) {
		for i := range l.size {
			origins[l.start+i] = Bit{l.from.File, l.from.Index + i}
		}
	}
	return origins, nil
}

type source struct {
	File
	index
}

// locate returns the first bit of the rule's source, which must be in just one file.
func locate(want dag.Type, files []source, rule Rule) (Bit, error) {
	from := Bit{File: AnyFile}
	var badPath error // a netlist's a.b may be in one file, and its a in another
	for i, file := range files {
		if rule.File != AnyFile && rule.File != i {
			continue
		}
		switch value, ok, err := file.find(rule.Source); {
		case err != nil:
			badPath = fmt.Errorf("%s: %w", file.Name, err)
		case !ok || value.unused:
		case from.File != AnyFile:
			return Bit{}, fmt.Errorf("both %s and %s have %s; choose one with Job.Bindings, as %s=FILE:%s",
				files[from.File].Name, file.Name, rule.Source, rule.Input, rule.Source)
		case !compatible(want, value.typ):
			return Bit{}, fmt.Errorf("%s: %s is %s, but the circuit's %s is %s",
				file.Name, rule.Source, TypeName(value.typ), rule.Input, TypeName(want))
		default:
			from = Bit{i, value.start}
		}
	}
	switch {
	case from.File != AnyFile:
		return from, nil
	case badPath != nil:
		return Bit{}, badPath
	case len(files) == 0:
		return Bit{}, fmt.Errorf("the circuit needs %s, and no ciphertext was given", rule.Input)
	}
	var offers []string
	for i, file := range files {
		if rule.File == AnyFile || rule.File == i {
			offers = append(offers, fmt.Sprintf("%s has %s", file.Name, portNames(file.Ports)))
		}
	}
	return Bit{}, fmt.Errorf("no ciphertext has %s (%s); add the file that has it, or name another value with Job.Bindings, as %s=NAME",
		rule.Source, strings.Join(offers, "; "), rule.Input)
}

func portNames(ports []dag.Port) string {
	const shown = 8
	var names []string
	for _, p := range ports {
		if len(names) == shown {
			names = append(names, "...")
			break
		}
		if !p.Unused {
			names = append(names, p.Name)
		}
	}
	if names == nil {
		return "none"
	}
	return strings.Join(names, ", ")
}
