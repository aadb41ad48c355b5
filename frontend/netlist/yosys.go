package netlist

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/internal/grow"
	"github.com/arctyrex/arctyrex/internal/text"
)

const (
	maxNames    = 1 << 18 // that are kept for errors; other nets go by their numbers
	maxCellPins = 1 << 16 // and parameters
	// What a cell, and a port or a pin, count as members of the JSON, for their time.
	cellCost, pinCost = 12, 3
)

var errNoModules = errors.New("this JSON has no modules, so it is not a Yosys netlist; are these the values?")

// A yosysReader reads the output of Yosys's write_json, one cell at a time.
type yosysReader struct {
	*design
	*jsonReader

	m      *module
	nets   *numberedNets
	names  map[int]string    // of nets, for errors
	states map[signal]signal // the state behind each register's output
	ones   []signal          // nets that start as 1
	list   bitList           // scratch
}

// parseYosys reads all modules. The top is the one so marked, or else the only
// one that no other uses.
func (d *design) parseYosys(content string) error {
	r := &yosysReader{design: d, jsonReader: newJSONReader(content, d.origins != nil)}
	err := r.members(func(key string) error {
		if key == "modules" {
			return r.members(r.module)
		}
		return r.Skip()
	})
	if err != nil {
		return r.withLine(err)
	}
	if r.Peek() != 0 {
		return r.here().errorf("more follows the end of the JSON value")
	}
	if len(d.modules) == 0 {
		return errNoModules
	}
	used := map[string]bool{}
	for _, m := range d.modules {
		for _, use := range m.instances {
			used[use.module] = true
		}
	}
	roots := slices.DeleteFunc(slices.Clone(d.modules), func(m *module) bool { return used[m.name] })
	if d.top == nil && len(roots) == 1 {
		d.top = roots[0]
	}
	return nil
}

func (r *yosysReader) module(name string) error {
	m := r.newModule()
	m.name, m.place = name, r.here()
	r.m, r.nets, r.states, r.ones = m, newNumberedNets(m), map[signal]signal{}, nil
	names, number := map[int]string{}, m.netName
	r.names = names
	m.netName = func(net int) string {
		if name := names[net]; name != "" || r.generated {
			return name
		}
		return number(net)
	}
	sections := map[string]func(string) error{"attributes": r.attribute, "ports": r.port, "cells": r.cell, "netnames": r.netName}
	err := r.members(func(key string) error {
		if read := sections[key]; read != nil {
			return r.members(read)
		}
		return r.Skip()
	})
	if err != nil {
		return err
	}
	for _, q := range r.ones {
		if state, ok := r.states[q]; ok {
			m.nodes[state.net()].arg = 1
		}
	}
	return r.addModule(m)
}

func (r *yosysReader) attribute(name string) error {
	if value, err := r.constant(); err != nil || !value.bit(0) {
		return err
	}
	switch name {
	case "top":
		r.top = r.m
	case "blackbox":
		r.m.unusable = r.m.place.errorf("module %s is a black box, so its logic is unknown", text.Name(r.m.name))
	}
	return nil
}

func (r *yosysReader) port(name string) error {
	var direction string
	var signed constant
	var bits []signal
	r.m.at = r.here()
	err := r.members(func(key string) (err error) {
		switch key {
		case "direction":
			direction, err = r.Quoted()
		case "signed":
			signed, err = r.constant()
		case "bits":
			bits, err = r.signals()
		default:
			err = r.Skip()
		}
		return err
	})
	if err != nil {
		return err
	}
	switch declared := (port{name, bits, r.m.at, signed.bit(0)}); direction {
	case "input":
		r.m.inputs = grow.Push(r.m.inputs, declared)
		for _, bit := range bits {
			if r.m.define(bit, node{op: opInput}) != nil {
				r.fail(r.m.at.errorf("input %s is also driven from within its module", text.Name(name)))
			}
		}
	case "output":
		r.m.outputs = grow.Push(r.m.outputs, declared)
	default:
		r.fail(r.m.at.errorf("port %s is %s; only input and output are supported", text.Name(name), text.Name(direction)))
	}
	return cmp.Or(r.m.countPins(1), r.count(pinCost))
}

// fail keeps the module's first fault. A file often holds modules that nothing
// uses, such as a library of cells.
func (r *yosysReader) fail(err error) {
	if r.m.unusable == nil {
		r.m.unusable = err
	}
}

// attributes reads the two that matter on a net or a cell.
func (r *yosysReader) attributes() (initial constant, src string, err error) {
	err = r.members(func(key string) (err error) {
		switch {
		case key == "init":
			initial, err = r.constant()
		case key == "src" && r.Peek() == '"':
			src, err = r.Quoted()
		default:
			err = r.Skip()
		}
		return err
	})
	return initial, src, err
}

func (r *yosysReader) netName(name string) error {
	var initial constant
	var src string
	at := r.here()
	r.list = r.list[:0]
	err := r.members(func(key string) (err error) {
		switch key {
		case "bits":
			r.list, err = r.bits(r.list)
		case "attributes":
			initial, src, err = r.attributes()
		default:
			err = r.Skip()
		}
		return err
	})
	if err != nil {
		return err
	}
	for i, number := range r.list {
		if number < 0 {
			continue
		}
		s := r.nets.find(int(number))
		if initial.bit(i) {
			s = r.nets.get(int(number))
			r.ones = append(r.ones, s)
		}
		if s != low && !strings.HasPrefix(name, "$") && r.names[s.net()] == "" && len(r.names) < maxNames {
			if r.names[s.net()] = name; len(r.list) > 1 {
				r.names[s.net()] = name[:min(len(name), 64)] + "[" + strconv.Itoa(i) + "]"
			}
			if node := &r.m.nodes[s.net()]; node.place == 0 {
				node.place = r.origin(at, src)
			}
		}
	}
	return r.m.checkSize(0)
}

func (r *yosysReader) cell(string) error {
	c := cell{module: r.m, states: r.states, pins: map[string][]signal{}, parameters: map[string]constant{}}
	var src string
	at := r.here()
	r.m.at = at
	checkSize := func() error {
		if len(c.pins)+len(c.parameters) > maxCellPins {
			return at.errorf("a cell has more than %d pins and parameters", maxCellPins)
		}
		return r.count(pinCost)
	}
	err := r.members(func(key string) (err error) {
		switch key {
		case "type":
			c.kind, err = r.Quoted()
		case "attributes":
			_, src, err = r.attributes()
		case "parameters":
			err = r.members(func(name string) (err error) {
				c.parameters[name], err = r.constant()
				return cmp.Or(err, checkSize())
			})
		case "connections":
			err = r.members(func(name string) (err error) {
				c.pins[name], err = r.signals()
				return cmp.Or(err, checkSize())
			})
		default:
			err = r.Skip()
		}
		return err
	})
	if err = cmp.Or(err, r.count(cellCost)); err != nil || r.m.unusable != nil {
		return err
	}
	r.m.at = r.origin(at, src)
	r.fail(c.build())
	return r.m.checkSize(0)
}

// signals reads a list of bits.
func (r *yosysReader) signals() (signals []signal, err error) {
	r.list, err = r.bits(r.list)
	if err = cmp.Or(err, r.m.checkSize(len(r.list))); err != nil {
		return nil, err
	}
	signals = make([]signal, len(r.list))
	for i, number := range r.list {
		if signals[i] = signal(^number); number >= 0 {
			signals[i] = r.nets.get(int(number))
		}
	}
	return signals, nil
}
