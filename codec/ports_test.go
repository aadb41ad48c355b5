package codec

import (
	"bytes"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/fields"
)

func decimalCircuit() *dag.Circuit {
	c := sampleCircuit()
	c.Inputs[1].Type.Fields[2].Type.Decimals, c.Outputs[0].Type.Decimals = 1, dag.MaxDecimals
	return c
}

// The golden files have version 2, which a release without decimal places refuses.
func TestDecimalsTravelInFiles(t *testing.T) {
	circuitFile, inputFile := must(os.ReadFile("testdata/v2/decimals-circuit.bin")), must(os.ReadFile("testdata/v2/decimals-seeded.bin"))
	circuit, input := must(ReadCircuit(bytes.NewReader(circuitFile))), must(ReadCiphertexts(bytes.NewReader(inputFile)))
	if want := decimalCircuit(); !reflect.DeepEqual(circuit, want) || !reflect.DeepEqual(input.Ports, want.Inputs[:2]) {
		t.Errorf("got %+v and %+v", circuit, input.Ports)
	}
	for file, again := range map[string][]byte{string(circuitFile): written(WriteCircuit, circuit), string(inputFile): written(WriteCiphertexts, input)} {
		if _, version, _ := Sniff(again); version != 2 || file != string(again) {
			t.Errorf("%.20q is now written differently, in version %d", file, version)
		}
	}
	if CircuitDigest(circuit) == CircuitDigest(sampleCircuit()) {
		t.Error("the digest leaves out the decimal places")
	}
}

func TestWrongDecimalsInFilesAreRefused(t *testing.T) {
	var file bytes.Buffer
	s := fields.Writer(&file)
	s.Version = decimalsVersion
	passPorts(s, "ports", &decimalCircuit().Outputs)
	s = fields.Reader(&file)
	passPorts(s, "ports", new([]dag.Port))
	wantError(t, "version 1", s.Err(), "the kind of a type is 64")

	for _, typ := range []dag.Type{decimal(dag.Float, 32, 1), decimal(dag.Signed, 8, -1), decimal(dag.Signed, 8, 39), decimal(dag.Signed, 129, 1)} {
		c := sampleCircuit()
		c.Inputs[2].Type = typ
		wantError(t, "a type", WriteCircuit(new(strings.Builder), c), "decimal places")
	}
}
