package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/arctyrex/arctyrex/dag"
)

func decimal(kind dag.Kind, width, places int) dag.Type {
	return dag.Type{Kind: kind, Width: width, Decimals: places}
}

var dosePorts = []dag.Port{{Name: "age", Type: uint8Type}, {Name: "dose", Type: decimal(dag.Signed, 16, 2)}}

// passThrough prints a file's inputs as if they were results, a set at a time, with its labels.
func passThrough(file string, format Format, keep ...string) (out string, notes []string, err error) {
	values, err := ReadValues(strings.NewReader(file))
	if err == nil {
		values, err = values.Keep(keep...)
	}
	if err != nil {
		return "", nil, err
	}
	var text strings.Builder
	err = copyRows(&text, values, format)
	return text.String(), values.Notes(), err
}

func copyRows(out io.Writer, values *Values, format Format) error {
	rows, err := values.Rows(dosePorts)
	if err != nil {
		return err
	}
	format.Table = values.Table()
	w, err := NewValueWriter(out, dosePorts, rows.Sets(), format, values)
	for err == nil {
		var bits []bool
		var sets int
		if bits, sets, err = rows.Read(1 + rows.Sets()/100); errors.Is(err, io.EOF) {
			return w.Close()
		} else if err == nil {
			err = w.Write(bits, sets)
		}
	}
	return err
}

func TestTablesAsPeopleHaveThem(t *testing.T) {
	const want = "id,age,dose\n007,40,1.50\nB 2,7,-0.25\n"
	for file, note := range map[string]string{
		"id,age,dose\n007,40,1.5\nB 2,7,-.25":                                              "",
		"name,ID,Age,age,age.1,dose [mg],dose,doses\nx,007,1,40,1,1,1.5\nx,B 2,,7,,,-0.25": "",
		"Dose by age and id\n\nid;age;dose\n007;40;1,50\n\nB 2;7;-0,25\n\n":                "",
		"# id,age,dose\n007,4.0e+01,1.500000000000000000e+00\nB 2,7,-2.5e-01":              "",
		"# made today\n# id age dose\n007 40 1.5\n\"B 2\" 7 -0.25\n":                       "",
		"id age dose table\n  id   age\tdose \n  007  40   1.5 \n \"B 2\"  7 -0.25 ":       "",
		"# id age dose\n1 007 40 1.5\n2 \"B 2\" 7 -0.25\n":                                 "",
		"#,id,age,dose\n1,007,40,1.5\n2,B 2,7,-0.25":                                       "",
		",,id,age,dose\na,1,007,40,1.5\na,2,B 2,7,-0.25":                                   "",
		"id,age,dose\n007,40,1.5\n,,\n ,\nB 2,7,-0.25":                                     "line 3, line 4: skipped 2 rows that have no values",
		"id\tage\tdose\n007\t40\t1.5\nB 2\t7\t-0.25\n\t\t\n":                               "line 4: skipped 1 row that has no values",
		`{"id": "007", "age": 40, "dose": 1.5} {"dose": "-0.25", "age": 7, "id": "B 2"}`:   "",
	} {
		if got, notes, err := passThrough(file, Format{CSV: true}, "id"); got != want || strings.Join(notes, "|") != note || err != nil {
			t.Errorf("%s:\ngot %q, %q, %v", file, got, notes, err)
		}
	}
}

func TestNoRecordVanishes(t *testing.T) {
	for file, want := range map[string]string{
		"x\n5.0\n\"\"\n7.0":     "line 3: x: the value is missing",
		"x,y\n5,1\n\"\",\"\"\n": "line 3: x: the value is missing",
		"x,y\n5,1\n,1\n":        "line 3: x: the value is missing",
		"y x z\n1 5 1\n5 1\n":   "line 3: the row has 2 cells, but the header has 3",
		"y x\n1 5 000\n":        "line 2: the row has 3 cells, but the header has 2",
	} {
		_, _, err := readBits(file, only(uint8Type))
		wantError(t, file, err, want)
	}
	_, _, err := readBits("A,40,1.5\nid,age,dose\nB,7,2", dosePorts)
	wantError(t, "a record on top", err, "line 1: a row of values stands above the header")

	values := must(ParseValues([]byte("x\n5\n\n7\n\n\n")))
	if _, sets, err := values.Bits(only(uint8Type)); err != nil || sets != 2 || !slices.Equal(values.Notes(), []string{"line 3: skipped 1 row that has no values"}) {
		t.Errorf("an empty line gives %d sets, %q, %v", sets, values.Notes(), err)
	}
}

func TestLabels(t *testing.T) {
	const record = `{"id": 12345678901234567890.0, "tag": {"a":[1,` + "\n" + ` "\"\u00e9, "]}, "age": 1, "dose": 2}`
	long := strings.Repeat("x", 100)
	for _, c := range []struct {
		file, keep string
		csv        bool
		want       string // the output and the notes, or part of the error
	}{
		{"id,age,dose\n007,1,2", "id", false, "[\n  {\"id\": \"007\", \"age\": 1, \"dose\": 2.00}\n]\n"},
		{"id,age,dose\n" + long + ",1,2", "id", false, "[\n  {\n    \"id\": \"" + long + "\",\n    \"age\": 1,\n    \"dose\": 2.00\n  }\n]\n"},
		{record, "tag,id", false, "{\n  \"tag\": {\"a\": [1, \"\\\"\\u00e9, \"]},\n  \"id\": 12345678901234567890.0,\n  \"age\": 1,\n  \"dose\": 2.00\n}\n"},
		{record, "id,tag", true, "id,tag,age,dose\n12345678901234567890.0," + `"{""a"": [1, ""\""\u00e9, ""]}"` + ",1,2.00\n"},
		{`[{"id": 1, "age": 1, "dose": 2}, {"age": 1, "dose": 2}]`, "id", false, "{\"id\": null, \"age\": 1"},
		{"a,b,c,d,age,dose\n=1+1,-1,\"x,\n\"\"y\",ن\u200cم,1,2", "a,b,c,d", true, "\n'=1+1,-1,\"x,\n\"\"y\",ن\u200cم,1,2.00\n"},
		{"age,dose,id\n1,2", "id", true, "\n\"\",1,2.00\n"},
		{"id,age,dose\nJos\xe9,1,2", "id", true, "José,1,2.00\nline 2: the file is not UTF-8, so \"José\" was read as Windows-1252"},
		{"id,age,dose\n\xc8\xe2\xe0\xed,1,2", "id", true, "line 2: id: the file's code page is unknown"},
		{"name,age,dose\nA,1,2", "label", true, "line 1: label: no such column to keep; the header has name, age, dose"},
		{"id,id,age,dose\nA,B,1,2", "id", true, "line 1: id: given twice"},
		{"age,dose\n1,2", "age", true, "age: an output has this name too"},
		{record, "id", true, "id,age,dose\n12345678901234567890.0,1,2.00\n"},
		{`{"id": 1, "age": 1, "does": 2}`, "id", true, "dose: the value is missing"},
		{"id,age,dose\nA,1,2\nTotal,1,2", "id", true, "Total,1,2.00\nthe last row looks like a row of totals"},
		{record, "id,tag,name", true, "name: it is to be kept, but no record has it"},
		{`{"id": 1, "id": 2}`, "id", true, "id: given twice"},
	} {
		got, notes, err := passThrough(c.file, Format{CSV: c.csv}, strings.Split(c.keep, ",")...)
		if got += strings.Join(notes, "\n"); err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) || err != nil && !errors.Is(err, ErrBadValue) {
			t.Errorf("%s:\n got %s\nwant %s", c.file, got, c.want)
		}
	}
}

func TestWithheldColumnsAreNoInputs(t *testing.T) {
	for _, values := range []*Values{
		must(ParseValues([]byte("id,age,dose\nA,1,2"))),
		must(ParseValues([]byte(`{"id": "A", "age": 1, "dose": 2}`))),
		must(ValuesOf(struct{ ID, Age, Dose int }{})),
	} {
		_, err := values.Given(dosePorts[:1:1])
		if values.Table() { // which may have other columns only if it has every input
			_, err = values.Given(append(only(uint8Type), dosePorts...))
		}
		wantError(t, "a stray name", err, "no such input")
		_, err = must(values.Withhold("age")).Given(dosePorts)
		wantError(t, "a stray name beside labels", err, "no such input")
		view := must(values.Withhold("id", "age"))
		if given, err := view.Given(dosePorts); err != nil || len(given) != 1 || given[0].Name != "dose" {
			t.Errorf("given %v, %v", given, err)
		}
		_, _, err = view.Bits(dosePorts)
		wantError(t, "a withheld input", err, "age: the circuit needs this input")
		_, err = NewValueWriter(io.Discard, only(uint8Type), 2, Format{}, view)
		wantError(t, "another file", err, "there is 1 record, but the result has 2 rows")
	}
}

func TestDecimalsAreExact(t *testing.T) {
	tenths, mills := decimal(dag.Unsigned, 16, 1), decimal(dag.Signed, 32, 3)
	for _, c := range []struct {
		typ  dag.Type
		file string
		want any // the integer, or part of the error
	}{
		{tenths, `{"x": 30.5}`, 305},
		{tenths, `{"x": 30}`, 300},
		{tenths, `{"x": "3.0500e1"}`, 305},
		{tenths, `{"x": "0x10"}`, 160},
		{tenths, `{"x": -0.00}`, 0},
		{tenths, `{"x": 6553.5}`, 65535},
		{tenths, `{"x": 6553.6}`, "16 bits with 1 decimal place hold 0.0 to 6553.5"},
		{tenths, `{"x": 30.55}`, "x: 30.55 has more than 1 decimal place"},
		{tenths, `{"x": 1e999999999}`, "out of range"},
		{tenths, "x;\n1.234,5;", 12345},
		{tenths, "x\ty\n1.500\t0", "ambiguous"},
		{mills, "x\ty\n1.500\t0", 1500},
		{mills, "x;\n1.500;", "ambiguous"},
		{mills, "x;\n1.500;\n0,5;", 1500000},
		{mills, `{"x": -0.001}`, -1},
		{mills, "x;\n(1.234,5);", -1234500},
		{mills, "x\n2-", -2000},
		{mills, "x\n(2-)", "is not a number"},
		{mills, `{"x": 3e6}`, "hold -2147483.648 to 2147483.647"},
		{arrayOf(1, decimal(dag.Unsigned, 8, 1)), `{"x": "a"}`, "expected an array"},
	} {
		bits, _, err := readBits(c.file, only(c.typ))
		if want, ok := c.want.(int); !ok {
			wantError(t, c.file, err, c.want.(string))
		} else if err != nil || !slices.Equal(bits[:c.typ.Width], bitsOf(uint64(c.typ.Width), uint64(want))) {
			t.Errorf("%s: got %v, %v", c.file, bits, err)
		}
	}
	if got := printed(t, only(arrayOf(3, mills)), bitsOf(32, 7620, 32, 1<<32-5, 32, 0), 1, Format{}); !strings.Contains(got, "[7.620, -0.005, 0.000]") {
		t.Errorf("got %s", got)
	}
}

// lineCounter also watches the heap.
type lineCounter struct {
	lines, writes int
	mostHeap      uint64
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func (c *lineCounter) Write(p []byte) (int, error) {
	if c.writes++; c.writes%500 == 0 {
		c.mostHeap = max(c.mostHeap, liveHeap())
	}
	c.lines += bytes.Count(p, []byte("\n"))
	return len(p), nil
}

func TestLongFilesStream(t *testing.T) {
	const rows = 20_000
	id := strings.Repeat("é", 100)
	for name, content := range map[string]string{
		"table": "id,age,dose\r\n" + strings.Repeat(id+",1,2.5\r\n", rows),
		"array": "[" + strings.Repeat(`{"id":"`+id+`","age":1,"dose":2.5},`, rows-1) + `{"id":0,"age":1,"dose":2}]`,
	} {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		file := must(os.Open(path))
		defer file.Close()
		before, out := liveHeap(), &lineCounter{}
		values := must(must(ReadValues(file)).Keep("id"))
		if err := copyRows(out, values, Format{CSV: true}); err != nil || out.lines != rows+1 || out.mostHeap == 0 || out.mostHeap > before+1<<20 {
			t.Errorf("%s: %d lines, %v; the heap went from %d to %d bytes", name, out.lines, err, before, out.mostHeap)
		}
		runtime.KeepAlive(content)

		piped := must(must(ReadValues(iotest.HalfReader(strings.NewReader(content)))).Keep("id"))
		if _, sets, err := piped.Bits(dosePorts); sets != rows || err != nil {
			t.Errorf("%s from a pipe: %d sets, %v", name, sets, err)
		}
		reader := must(values.Rows(dosePorts))
		if err := os.Truncate(path, int64(len("id,age,dose\r\n")+100*len(id+",1,2.5\r\n"))); err != nil {
			t.Fatal(err)
		}
		if _, _, err := reader.Read(rows); !errors.Is(err, ErrBadValue) {
			t.Errorf("%s, cut short meanwhile: %v", name, err)
		}
	}
}

func TestRowsHaveNoLimitAndErrorsHaveTheirPlace(t *testing.T) {
	const rows = 1<<20 + 1
	values := must(ReadValues(strings.NewReader("x\n" + strings.Repeat("1\n", rows) + "256\n")))
	_, err := values.Rows(only(uint8Type))
	if e, ok := errors.AsType[*ValueError](err); !ok || e.Line != rows+2 || e.Set != rows+1 || e.Path != "x" {
		t.Errorf("got %#v", err)
	}
	failure := fmt.Errorf("the disk failed")
	if _, err := ReadValues(iotest.ErrReader(failure)); !errors.Is(err, failure) || errors.Is(err, ErrBadValue) {
		t.Errorf("got %v", err)
	}
	_, _, err = readBits("x\n\""+strings.Repeat("1\n", 17<<20), only(uint8Type))
	wantError(t, "an open quote", err, "line 2: a record of more than 32 MiB starts here")
}
