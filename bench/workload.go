package main

import (
	"bytes"
	"cmp"
	"embed"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/opaque"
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
	// An earlier job runs first, off the clock, and its outputs join the inputs.
	earlier *workload
	steps   int // of a chain in one circuit
	// Each of the later runs takes the outputs of the run before, beside these inputs.
	later []object
	want  object

	circuit *arctyrex.Circuit
}

// takeResultsOf replaces the inputs by the outputs of an earlier job.
func (w *workload) takeResultsOf(earlier *workload) {
	w.name, w.earlier, w.inputs = w.name+", of earlier results", earlier, object{}
}

func define(name string, value any) string { return fmt.Sprint(name, "=", value) }

func (h *harness) compile(w *workload) error {
	if w.earlier != nil && w.earlier.circuit == nil {
		if err := h.compile(w.earlier); err != nil {
			return err
		}
	}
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
		seconds += h.estimate(w)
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

// count returns a workload's row without its time. It counts the circuits that ran, with what binding
// did for earlier results. Without outcomes, those are taken to be outputs of bootstraps.
func (s *keySet) count(w *workload, outcomes []outcome) row {
	r := row{Name: w.name, Params: s.params.Name(), Steps: w.steps}
	for run, fresh := range w.runs() {
		circuit := opaque.Get(w.circuit)
		if outcomes != nil {
			circuit = outcomes[run].admitted
		} else if w.earlier != nil || run > 0 {
			circuit = admitBootstrapped(circuit, fresh)
		}
		stats := circuit.Stats()
		r.Bootstraps, r.Cost, r.Widths = r.Bootstraps+stats.Bootstraps, r.Cost+stats.Cost, append(r.Widths, stats.Widths...)
	}
	r.Depth, r.Cost = len(r.Widths), math.Round(100*r.Cost)/100
	return r
}

// admitBootstrapped adapts a scaled circuit to earlier results in all inputs but the fresh ones.
func admitBootstrapped(c *dag.Circuit, fresh object) *dag.Circuit {
	if !c.Params.Scaled() {
		return c
	}
	var noise []dag.InputNoise
	for _, port := range c.Inputs {
		bit := dag.InputNoise{Variance: c.Params.OutputVariance(gates.Quick), Correlated: true}
		if _, ok := fresh[port.Name]; ok {
			bit = dag.InputNoise{}
		}
		noise = append(noise, slices.Repeat([]dag.InputNoise{bit}, dag.CountBits([]dag.Port{port}))...)
	}
	// The compiler has verified the circuit, and such inputs can always be lifted.
	admitted, _, _ := c.Admit(c.Params, noise)
	return admitted
}

// admit returns the circuit that the engine runs on some inputs.
func (h *harness) admit(c *arctyrex.Circuit, inputs []arctyrex.Input) (*dag.Circuit, error) {
	files := list(len(inputs), func(i int) binding.Ciphertext {
		return binding.Ciphertext{Name: fmt.Sprint(i), File: opaque.Get(inputs[i].Ciphertext)}
	})
	bound, err := binding.Bind(opaque.Get(c), opaque.Get(h.key), files, nil)
	if err != nil {
		return nil, err
	}
	admitted, _, err := bound.Admit()
	return admitted, err
}

// runs returns the fresh inputs of each run.
func (w *workload) runs() []object { return append([]object{w.inputs}, w.later...) }

// measure runs a compiled workload, and fails unless its result is the wanted one.
func (h *harness) measure(engine *arctyrex.Engine, w *workload) (r row, err error) {
	var (
		got      any
		outcomes []outcome
	)
	if h.clear {
		got, err = simulateRuns(w)
	} else if outcomes, err = h.evalRuns(engine, w); err == nil {
		got, err = h.secret.Decrypt(outcomes[len(outcomes)-1].result)
	}
	if err == nil {
		err = agree(got, w.want)
	}
	if err != nil {
		return r, fmt.Errorf("%s: %w", w.name, err)
	}
	r = h.count(w, outcomes)
	r.Method = simulated
	for _, o := range outcomes {
		r.Method, r.Seconds = measured, r.Seconds+o.seconds
	}
	return r, nil
}

func simulateRuns(w *workload) (outputs object, err error) {
	if w.earlier != nil {
		if outputs, err = simulateRuns(w.earlier); err != nil {
			return nil, err
		}
	}
	for _, inputs := range w.runs() {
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

// evalRuns returns the outcome of each run, without that of the earlier job.
func (h *harness) evalRuns(engine *arctyrex.Engine, w *workload) (outcomes []outcome, err error) {
	var last *arctyrex.Ciphertext
	if w.earlier != nil {
		before, err := h.evalRuns(engine, w.earlier)
		if err != nil {
			return nil, err
		}
		last = before[len(before)-1].result
	}
	for _, inputs := range w.runs() {
		var files []arctyrex.Input
		if len(inputs) > 0 {
			values, err := toValues(inputs)
			if err != nil {
				return nil, err
			}
			fresh, err := h.secret.Encrypt(w.circuit, values, arctyrex.EncryptOptions{Partial: last != nil})
			if err != nil {
				return nil, err
			}
			files = append(files, arctyrex.Input{Ciphertext: fresh})
		}
		if last != nil {
			files = append(files, arctyrex.Input{Ciphertext: last})
		}
		o, err := h.eval(engine, w.circuit, files...)
		if err == nil {
			o.admitted, err = h.admit(w.circuit, files)
		}
		if err != nil {
			return nil, err
		}
		outcomes, last = append(outcomes, o), o.result
	}
	return outcomes, nil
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
