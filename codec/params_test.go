package codec

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func paramsFile() string {
	return string(must(json.MarshalIndent(testkeys.Small().Literal(), "", " ")))
}

func TestParamsReadAlikeHoweverSaved(t *testing.T) {
	clean := paramsFile()
	for _, file := range []string{
		clean,
		"\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		strings.Join(strings.Split(clean, ""), "\x00") + "\x00",
		strings.NewReplacer(": 16,", `: "16",`, ": 256,", ": 256.0,").Replace(clean),
	} {
		if got, err := ParseParams([]byte(file)); err != nil || got != testkeys.Small() {
			t.Errorf("%q: got %+v, %v", file, got, err)
		}
	}
	brief := strings.NewReplacer(`"name": "insecure-test",`, "", ",\n \"failure_log2\": -128", "").Replace(clean)
	if got, err := ParseParams([]byte(brief)); err != nil || got.Literal().Name != "custom" || got.Literal().FailureLog2 != -128 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestParamsErrorsNameThePlaceAndCause(t *testing.T) {
	for change, want := range map[[2]string]string{
		{"{", "["}:                            "line 1: expected a JSON object with the fields name, lwe_dimension",
		{"}", "} {}"}:                         "line 13: not valid JSON",
		{"}", strings.Repeat(" ", 1<<16)}:     "the limit is 65536",
		{`"lwe_dimension"`, `"LWE_dimenson"`}: "line 3: LWE_dimenson: no such field; did you mean lwe_dimension?",
		{"glwe_dimension", "lwe_dimension"}:   "line 4: lwe_dimension is given twice",
		{`"glwe_dimension": 1,`, ""}:          "glwe_dimension is missing",
		{": 16,", ": 16.5,"}:                  "line 3: lwe_dimension: expected a whole number below 2^31, found 16.5",
		{": 16,", ": 4294967312,"}:            "lwe_dimension: expected a whole number",
		{": -128", ": null"}:                  "failure_log2: expected a number, found null",
		{": -128", ": NaN"}:                   "failure_log2: expected a number",
		{`"insecure-test"`, "7"}:              "name: expected a string",
		{": 256,", ": 300,"}:                  "must be a power of two",
	} {
		_, err := ParseParams([]byte(strings.Replace(paramsFile(), change[0], change[1], 1)))
		wantError(t, change[1], err, want)
	}
}

// Whatever is accepted must pass through a file unchanged.
func checkParamsFile(t *testing.T, file string) {
	if p, err := ParseParams([]byte(file)); err == nil {
		checkRewrite(t, &Ciphertexts{Params: p, Sets: 1, Bits: gates.Packed{Form: gates.Shrunk}}, WriteCiphertexts, ReadCiphertexts)
	}
}
