package netlist

import (
	"slices"
	"strings"
)

// registerCells lists the controls of each register that works on a word. In a
// $sdffce the enable also guards the reset.
var registerCells = map[string]string{
	"$ff": "", "$dff": "CLK", "$dffe": "CLK EN", "$adff": "CLK ARST", "$adffe": "CLK ARST EN",
	"$sdff": "CLK SRST", "$sdffe": "CLK SRST EN", "$sdffce": "CLK SRST EN",
	"$aldff": "CLK ALOAD", "$aldffe": "CLK ALOAD EN", "$dffsr": "CLK SET CLR", "$dffsre": "CLK SET CLR EN",
	"$dlatch": "EN", "$adlatch": "EN ARST", "$dlatchsr": "EN SET CLR", "$sr": "SET CLR",
}

var gatePins = map[string]string{"CLK": "C", "EN": "E", "ARST": "R", "SRST": "R", "CLR": "R", "SET": "S", "ALOAD": "L"}

// asWordRegister restates a single register such as $_DFFE_PN0P_ as a word of one
// bit. Its suffix has a polarity for each control, and a value after a reset's.
func (c *cell) asWordRegister() (kind string, ok bool) {
	family, suffix, _ := strings.Cut(strings.TrimSuffix(strings.TrimPrefix(c.kind, "$_"), "_"), "_")
	if kind = "$" + strings.ToLower(family); strings.ContainsAny(suffix, "01") && !strings.HasPrefix(kind, "$s") {
		kind = "$a" + kind[1:]
	}
	controls, ok := registerCells[kind]
	for control := range strings.FieldsSeq(controls) {
		if suffix == "" || suffix[0] != 'P' && suffix[0] != 'N' {
			return "", false
		}
		c.pins[control] = c.pins[gatePins[control]]
		c.parameters[control+"_POLARITY"] = map[byte]constant{'P': "1", 'N': "0"}[suffix[0]]
		if suffix = suffix[1:]; strings.HasSuffix(control, "RST") && suffix != "" {
			c.parameters[control+"_VALUE"], suffix = constant(suffix[:1]), suffix[1:]
		}
	}
	return kind, ok && suffix == ""
}

// buildRegister adds the cell if it is a flip-flop or a latch.
func (c *cell) buildRegister() bool {
	kind := c.kind
	if strings.HasPrefix(kind, "$_") {
		var ok bool
		if kind, ok = c.asWordRegister(); !ok {
			return false
		}
	}
	if _, ok := registerCells[kind]; !ok {
		return false
	}
	outputs := c.pin("Q")
	for i, q := range outputs {
		if r := c.registerBit(kind, i, len(outputs)); c.fits(0) {
			c.states[q], c.err = c.addRegister(q, r)
		} else {
			break
		}
	}
	return true
}

func (c *cell) registerBit(kind string, i, width int) (r register) {
	controls := strings.Fields(registerCells[kind])
	r.clocked = slices.Contains(controls, "CLK")
	if kind == "$sr" {
		r.hold = high
	} else {
		r.data = c.sized("D", width)[i]
	}
	for _, control := range controls {
		var active signal
		if control == "SET" || control == "CLR" {
			active = c.sized(control, width)[i]
		} else {
			active = c.bit(control)
		}
		active = active.notIf(!c.flag(control + "_POLARITY"))
		value := low.notIf(control == "SET" || strings.HasSuffix(control, "RST") && c.parameter(control+"_VALUE").bit(i))
		switch control {
		case "CLK":
			r.clock = active
		case "EN":
			r.hold, r.transparent = active.not(), !r.clocked
		case "SRST":
			r.reset, r.resetValue = active, value
		case "ALOAD":
			r.overrides = append(r.overrides, override{active, c.sized("AD", width)[i]})
		default:
			r.overrides = append(r.overrides, override{active, value})
		}
	}
	if kind == "$sdffce" {
		r.reset = c.and(r.reset, r.hold.not())
	}
	return r
}
