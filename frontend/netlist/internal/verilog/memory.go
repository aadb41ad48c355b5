package verilog

import (
	"context"
	"errors"
	"regexp"
	"strconv"
	"strings"
)

var (
	dumpedModule = regexp.MustCompile(`^module [^\\]*\\([^\\]+)`)
	dumpedSource = regexp.MustCompile(`^attribute \\src "(.*):(\d+)\.`)
	dumpedMemory = regexp.MustCompile(`^memory (?:width (\d+) )?size (\d+) (?:offset \S+ )?\\(\S+)`)
)

// checkMemories refuses a large memory before Yosys spends minutes on a loop that fills
// it. Without its processes, a design elaborates at once.
func (r *run) checkMemories(ctx context.Context, p *prepared) error {
	if !p.hasProcesses() {
		return nil
	}
	script, err := r.readPrepared(p, false)
	if err != nil {
		return err
	}
	log, err := r.logOf(ctx, "-p", script+"dump -m m:*")
	if _, ok := errors.AsType[*Error](err); ok {
		return nil // the whole design gives the better message, if the fault is real
	} else if err != nil {
		return err
	}
	var module *unit
	var e Error
	for line := range strings.Lines(log) {
		line = strings.TrimSpace(line)
		if m := dumpedModule.FindStringSubmatch(line); m != nil {
			if module = p.byName[m[1]]; m[1] == topName {
				module = p.top
			}
		} else if m := dumpedSource.FindStringSubmatch(line); m != nil {
			e.File = FileName(r.files, m[1])
			e.Line, _ = strconv.Atoi(m[2])
		} else if m := dumpedMemory.FindStringSubmatch(line); m != nil {
			width, _ := strconv.Atoi(m[1])
			words, _ := strconv.Atoi(m[2])
			name := m[3][strings.LastIndexByte(m[3], '.')+1:] // without its generate blocks
			written := p.bodies[module].written[name]
			if err := r.limits.CheckMemory(m[3], words, max(width, 1), written); err != nil {
				e.Message = err.Error()
				return &e
			}
			if written && words >= minSlowWords && name == m[3] {
				p.dropClearingLoop(module, name)
			}
		}
	}
	return nil
}

// Yosys unrolls a loop over a memory in quadratic time, which shows from this many words on.
const minSlowWords = 512

// clearingLoop matches "for (i = ...) m[i] = 0;", with its tokens set apart by spaces.
var clearingLoop = regexp.MustCompile(`^for \( (?:int |integer )?(\S+) = [^;]*; [^;]*; [^;]*\) (?:begin )?(\S+) \[ (\S+) \] <?= ` +
	`(?:0|(?:\d+ )?'[bdh]?0+|\{ [^{};]+ \{ 1 'b0 \} \}) ; (?:end )?$`)

// dropClearingLoop removes a loop that starts a RAM at zero, as it would start anyway. It
// has to be the first thing that an initial block does to the RAM.
func (p *prepared) dropClearingLoop(u *unit, name string) {
	for _, block := range p.bodies[u].processes {
		if u.word(block.keyword) != "initial" && !block.isSubroutine(u) {
			continue
		}
		loop := 0
		for i := block.keyword; i < block.end; i++ {
			if u.word(i) == "for" {
				loop = i
			} else if u.name(i) == name {
				if end := u.afterStatement(loop); loop > 0 && !block.isSubroutine(u) && u.clears(name, loop, end, block.end) {
					p.edits[u.source] = append(p.edits[u.source], edit{loop, end, ";"})
				}
				return
			}
		}
	}
}

// clears reports whether the tokens from first up to end are a loop that only sets
// elements of an array to zero, and whose variable is not read before limit.
func (s *source) clears(array string, first, end, limit int) bool {
	if end > limit {
		return false
	}
	var loop strings.Builder
	for i := first; i < end; i++ {
		loop.WriteString(s.word(i) + " ")
	}
	m := clearingLoop.FindStringSubmatch(loop.String())
	if m == nil || m[2] != array || m[1] != m[3] {
		return false
	}
	for i := end; i < limit; i++ {
		if s.word(i) == m[1] {
			return s.word(i-2) == "for" && s.word(i+1) == "=" && s.word(i+3) == ";" && s.name(i+2) == ""
		}
	}
	return true
}
