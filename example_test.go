package arctyrex_test

import (
	"context"
	"fmt"
	"log"

	"github.com/arctyrex/arctyrex"
)

func Example() {
	ctx := context.Background()
	source := []byte(`unsigned short sum(const unsigned char data[4]) {
		return data[0] + data[1] + data[2] + data[3];
	}`)
	circuit := must(arctyrex.Compile(ctx, "sum.c", source, arctyrex.CompileOptions{}))

	// The client encrypts. ValuesOf takes Go values as they are, whereas json.Marshal
	// would turn these bytes into base64 text.
	secret, evalKey := arctyrex.GenerateKeys(circuit.Params())
	values := must(arctyrex.ValuesOf(map[string]any{"data": []byte{1, 2, 3, 4}}))
	inputs := must(secret.Encrypt(circuit, values, arctyrex.EncryptOptions{}))

	// The server evaluates, and sees no secret.
	engine := must(arctyrex.NewEngine(arctyrex.Config{}))
	defer engine.Close()
	outputs := must(engine.Eval(ctx, arctyrex.Job{
		Circuit: circuit, Key: evalKey, Inputs: []arctyrex.Input{{Ciphertext: inputs}},
	}))

	// The client decrypts.
	var result struct{ Return int }
	if err := must(secret.Decrypt(outputs)).Decode(&result); err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Return)
	// Output: 10
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
