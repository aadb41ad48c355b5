package main

import (
	"bytes"
	"cmp"
	"embed"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/arctyrex/arctyrex"
)

//go:embed programs/*.c
var programs embed.FS

// An object holds values by parameter name.
type object = map[string]any

// A workload is a C function, its arguments, and the outputs that Go computed for them.
type workload struct {
	name      string
	file, top string
	defines   []string
	optimize  string
	mapping   string // if it is not the harness's
	constants object
	inputs    object
	// Each of the later runs takes the outputs of the run before, beside these inputs.
	later []object
	want  object

	circuit *arctyrex.Circuit
}

func define(name string, value any) string { return fmt.Sprint(name, "=", value) }

func (h *harness) compile(w *workload) error {
	source, err := programs.ReadFile("programs/" + w.file)
	if err != nil {
		return err
	}
	options := arctyrex.CompileOptions{
		Top: w.top, Defines: w.defines, Params: h.params, Mapping: cmp.Or(w.mapping, h.mapping), Optimize: w.optimize,
	}
	if w.constants != nil {
		if options.Const, err = toValues(w.constants); err != nil {
			return err
		}
	}
	w.circuit, err = arctyrex.Compile(h.ctx, w.file, source, options)
	return err
}

// runWorkloads compiles those that were asked for, says how long they should
// take, and runs them. The others keep a nil circuit.
func (h *harness) runWorkloads(all ...*workload) error {
	chosen := slices.DeleteFunc(slices.Clone(all), func(w *workload) bool { return !h.wants(w.name) })
	seconds := 0.0
	for _, w := range chosen {
		if err := h.compile(w); err != nil {
			return err
		}
		seconds += h.estimate(w.circuit.Info()) * float64(1+len(w.later))
	}
	if !h.clear && len(chosen) > 0 {
		h.expect(seconds)
	}
	for _, w := range chosen {
		r, err := h.measure(h.engine, w)
		if err != nil {
			return err
		}
		h.add(r)
	}
	return nil
}

// measure runs a compiled workload, and fails unless its result is the wanted one.
func (h *harness) measure(engine *arctyrex.Engine, w *workload) (r row, err error) {
	info, runs := w.circuit.Info(), 1+len(w.later)
	r = row{Name: w.name, Bootstraps: runs * info.Bootstraps, Depth: runs * info.Depth, Widths: slices.Repeat(info.Widths, runs)}
	var got any
	if h.clear {
		r.Method = simulated
		got, err = simulateRuns(w)
	} else {
		r.Method = measured
		got, r.Seconds, err = h.evalRuns(engine, w)
	}
	if err == nil {
		err = agree(got, w.want)
	}
	if err != nil {
		return r, fmt.Errorf("%s: %w", w.name, err)
	}
	return r, nil
}

func simulateRuns(w *workload) (outputs object, err error) {
	for _, inputs := range append([]object{w.inputs}, w.later...) {
		inputs = maps.Clone(inputs)
		maps.Copy(inputs, outputs)
		if outputs, err = simulate[object](w.circuit, inputs); err != nil {
			break
		}
	}
	return outputs, err
}

// simulate runs a circuit in the clear on an object, or on a slice of them.
func simulate[T any](c *arctyrex.Circuit, inputs any) (outputs T, err error) {
	values, err := toValues(inputs)
	if err != nil {
		return outputs, err
	}
	result, err := c.Simulate(values)
	if err != nil {
		return outputs, err
	}
	return throughJSON[T](result)
}

func (h *harness) evalRuns(engine *arctyrex.Engine, w *workload) (*arctyrex.Result, float64, error) {
	var (
		last  *arctyrex.Ciphertext
		total float64
	)
	for _, inputs := range append([]object{w.inputs}, w.later...) {
		values, err := toValues(inputs)
		if err != nil {
			return nil, 0, err
		}
		fresh, err := h.secret.Encrypt(w.circuit, values, arctyrex.EncryptOptions{Partial: last != nil})
		if err != nil {
			return nil, 0, err
		}
		files := []arctyrex.Input{{Ciphertext: fresh}}
		if last != nil {
			files = append(files, arctyrex.Input{Ciphertext: last})
		}
		var seconds float64
		if last, seconds, err = h.eval(engine, w.circuit, files...); err != nil {
			return nil, 0, err
		}
		total += seconds
	}
	result, err := h.secret.Decrypt(last)
	return result, total, err
}

func toValues(v any) (*arctyrex.Values, error) {
	data, err := json.Marshal(v)
	if err != nil {
		return nil, err
	}
	return arctyrex.ParseValues("values", data)
}

// throughJSON converts v to a T, keeping 64-bit numbers exact.
func throughJSON[T any](v any) (converted T, err error) {
	data, err := json.Marshal(v)
	if err == nil {
		decoder := json.NewDecoder(bytes.NewReader(data))
		decoder.UseNumber()
		err = decoder.Decode(&converted)
	}
	return converted, err
}

func agree(got, want any) error {
	both, err := throughJSON[[2]any]([2]any{got, want})
	if err == nil && !reflect.DeepEqual(both[0], both[1]) {
		err = fmt.Errorf("wrong result: got %.300s, want %.300s", fmt.Sprint(both[0]), fmt.Sprint(both[1]))
	}
	return err
}

// list returns n values, made in order.
func list[T any](n int, element func(i int) T) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = element(i)
	}
	return values
}

// agreesInTheClear simulates the workload's circuit on many input sets.
func (w *workload) agreesInTheClear(inputs, want []object) error {
	const chunk = 500
	for start := 0; start < len(inputs); start += chunk {
		got, err := simulate[[]object](w.circuit, inputs[start:min(start+chunk, len(inputs))])
		for i := 0; i < len(got) && err == nil; i++ {
			if err = agree(got[i], want[start+i]); err != nil {
				err = fmt.Errorf("input set %d: %w", start+i+1, err)
			}
		}
		if err != nil {
			return fmt.Errorf("%s: %w", w.name, err)
		}
	}
	return nil
}
