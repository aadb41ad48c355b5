package trace

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode"
)

// sample is ten seconds on two lanes: one is held from 1 to 5, and both from 3 to 4 and from 7 to 9.
func sample(name string) string {
	const s = 1e6
	var out strings.Builder
	w := NewWriter(&out, time.Time{})
	for _, e := range []Event{
		{Kind: KindJob, Name: name, Count: 16, Waves: 2},
		{Kind: KindDevice, Device: name, Name: name, Lanes: 2},
		{Kind: KindBatch, Device: name, Batch: 2, Opcode: "or", Bootstrapped: true, Count: 2, Wave: 1, Lanes: 1, Start: 3 * s, End: 4 * s},
		{Kind: KindBatch, Device: name, Batch: 1, Opcode: "and", Bootstrapped: true, Count: 5, Wave: 1, Lanes: 1, Start: 1 * s, End: 5 * s},
		{Kind: KindBatch, Device: name, Batch: 1, Opcode: name, Bootstrapped: true, Count: 3, Wave: 1, Lanes: 1, Start: 1 * s, End: 5 * s},
		{Kind: KindWave, Wave: 1, Count: 10, Start: 1 * s, End: 5 * s},
		{Kind: KindFault, Device: name, Error: name, End: 6 * s},
		{Kind: KindSave, Start: 6 * s, End: 7 * s},
		{Kind: "of a later release"},
		{Kind: KindBatch, Device: name, Batch: 3, Opcode: "not", Count: 4, Lanes: 2, Start: 7 * s, End: 7 * s},
		{Kind: KindBatch, Device: name, Batch: 4, Opcode: "xor", Bootstrapped: true, Count: 6, Wave: 2, Lanes: 2, Start: 7 * s, End: 9 * s},
		{Kind: KindWave, Wave: 2, Count: 6, Start: 7 * s, End: 9 * s},
		{Kind: KindEnd, Slots: 12, Scheduling: s / 10, End: 10 * s},
	} {
		w.Write(e)
	}
	if err := w.Flush(); err != nil {
		panic(err)
	}
	return out.String()
}

func mustRead(t *testing.T, text string) *Trace {
	t.Helper()
	trace, err := Read(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return trace
}

func output(t *testing.T, write func(io.Writer) error) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestSummary(t *testing.T) {
	want := summary{
		Name: "a", Finished: true, Bootstraps: 16, Planned: 16, Waves: 2, Slots: 12, Seconds: 10, Scheduling: 0.1, Checkpoints: 1,
		Opcodes: map[string]int64{"or": 2, "and": 5, "a": 3, "not": 4, "xor": 6},
		Devices: []deviceSummary{{Name: "a", Model: "a", Lanes: 2, Batches: 4, Bootstraps: 16, Linear: 4, Use: 9.0 / 20, Idle: 4}},
		Slowest: []waveSummary{{1, 10, 1, 4}, {2, 6, 7, 2}},
		Faults:  []faultSummary{{6, "a", "a"}},
	}
	trace := mustRead(t, "\ufeff"+strings.ReplaceAll(sample("a"), "\n", "\r\n\n")+sample("a"))
	var got struct{ Jobs []summary }
	if err := json.Unmarshal(output(t, trace.WriteJSON), &got); !reflect.DeepEqual(got.Jobs, []summary{want, want}) {
		t.Errorf("got %+v (%v), want twice %+v", got.Jobs, err, want)
	}
	text := strings.Join(strings.Fields(string(output(t, trace.WriteSummary))), " ")
	for _, part := range []string{"a: 16 of 16 bootstraps in 2 waves, 10.000 s", "(1.00%)", "a 2 4 16 4 45.0% 4.000 s", "1 10 1.000 s 4.000 s"} {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in %q", part, text)
		}
	}
}

func TestSummaryCountsEachKindOfOperation(t *testing.T) {
	var out strings.Builder
	w := NewWriter(&out, time.Time{})
	w.Write(Event{Kind: KindJob})
	for opcode, count := range map[string]int64{"lift": 2, "tap": 6, "selector": 3, "select": 40, "linear": 5} {
		w.Write(Event{Kind: KindBatch, Device: "cpu", Opcode: opcode, Bootstrapped: opcode == "lift", Count: count})
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	text := strings.Join(strings.Fields(string(output(t, mustRead(t, out.String()).WriteSummary))), " ")
	for _, part := range []string{"2 lift, 5 linear, 40 select, 3 selector, 6 tap", "bootstraps selectors selects linear gates", "cpu 1 1 2 3 40 5 "} {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in %q", part, text)
		}
	}
}

func TestTimeline(t *testing.T) {
	var got struct{ TraceEvents []timelineEvent }
	if err := json.Unmarshal(output(t, mustRead(t, sample("a")+sample("b")).WritePerfetto), &got); err != nil {
		t.Fatal(err)
	}
	rowEnds, slices := map[int]int64{}, map[string]timelineEvent{}
	for _, e := range got.TraceEvents {
		if e.Phase == "X" {
			if e.Start < rowEnds[e.Thread] {
				t.Errorf("%s overlaps the slice before it", e.Name)
			}
			rowEnds[e.Thread], slices[e.Name] = e.Start+e.Duration, e
		}
	}
	if a, b := slices["5 and, 3 a"], slices["5 and, 3 b"]; a.Start != 1e6 || a.Duration != 4e6 || b.Start != 11e6 || slices["wave 2"].Duration != 2e6 {
		t.Errorf("the slices are %v", slices)
	}
}

func TestATraceThatIsCutShortIsUnfinished(t *testing.T) {
	whole := sample("a")
	for end := strings.Index(whole, "\n"); end < len(whole)-1; end++ {
		if mustRead(t, whole[:end]).jobs[0].summarise().Finished {
			t.Fatalf("the job has finished after %d bytes", end)
		}
	}
}

func TestBadTraces(t *testing.T) {
	const first = `{"event":"job"}` + "\n"
	for _, c := range [][2]string{
		{"", "not a trace"}, {`{"x":1}`, "not a trace"}, {"\x00\xff\n", "not a trace"}, {strings.Repeat("x", 2*maxLine), "not a trace"},
		{first + "oops\n", "line 2: invalid character"},
		{first + "{}", `line 2: the field "event" is missing`},
		{first + `{"event":"wave","count":"x"}`, "line 2: json: cannot unmarshal"},
		{first + `{"event":"wave","count":-1}`, "line 2: -1 is out of range"},
		{first + `{"event":"wave","count":5000000000}`, "out of range for a count"},
		{first + `{"event":"batch","lanes":5000000000}`, "out of range for lanes"},
		{first + `{"event":"wave","start_us":2,"end_us":1}`, "ends before it starts"},
		{first + strings.Repeat("[", 2*maxLine), "line 2 is longer than"},
		{strings.Repeat(first, maxNames+1), "more than 4096 jobs"},
	} {
		if _, err := Read(strings.NewReader(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.60q gives %v, want %q", c[0], err, c[1])
		}
	}
}

// checkOutputs holds that the JSON is valid, and that a terminal would act on nothing in the summary.
func checkOutputs(t *testing.T, trace *Trace) {
	t.Helper()
	if !json.Valid(output(t, trace.WriteJSON)) || !json.Valid(output(t, trace.WritePerfetto)) {
		t.Error("the JSON is not valid")
	}
	if text := output(t, trace.WriteSummary); bytes.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
		t.Errorf("the summary is %q", text)
	}
}

func TestNamesStayText(t *testing.T) {
	lines := bytes.Count(output(t, mustRead(t, sample("a")).WriteSummary), []byte("\n"))
	for _, name := range []string{"\x1b[2J", "a\tb\nc", "\"}\n{\"event\":\"job\"}", "\xff\u202e\u009b", strings.Repeat("\x01é", maxLine)} {
		trace := mustRead(t, sample(name))
		if checkOutputs(t, trace); len(trace.jobs) != 1 || bytes.Count(output(t, trace.WriteSummary), []byte("\n")) != lines {
			t.Errorf("%.20q made a job or a line", name)
		}
	}
}

func TestWriteErrorsAreReported(t *testing.T) {
	reader, closed := io.Pipe()
	reader.Close()
	trace, w := mustRead(t, sample("a")), NewWriter(closed, time.Time{})
	w.Write(Event{Kind: KindJob})
	for i, err := range []error{w.Flush(), trace.WriteJSON(closed), trace.WriteSummary(closed), trace.WritePerfetto(closed)} {
		if !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("writer %d gives %v", i, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample("a"))
	f.Add(`{"event":"job"}` + "\n" + `{"event":"batch","device":"\u001b","end_us":5}` + "\n" + `{"event":"end","error":"\t"}`)
	f.Fuzz(func(t *testing.T, text string) {
		if trace, err := Read(strings.NewReader(text)); err == nil {
			checkOutputs(t, trace)
		}
	})
}
