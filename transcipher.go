package arctyrex

import (
	"context"
	"fmt"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/transcipher"
)

// transcipher replaces each file of the feed that came under a block cipher by
// the same values under the secret key. Each has a checkpoint of its own, which
// is kept so that a resumed job does not start over.
func (e *Engine) transcipher(ctx context.Context, job Job, inputs *feed) (checkpoints []string, err error) {
	checkpoint := job.Checkpoint
	job.KeepCheckpoint = true
	for i, file := range inputs.files {
		if file.Cipher == nil {
			continue
		}
		circuit, err := transcipher.Circuit(ctx, file.Cipher, file.Sets*bitsPerSet(file), file.Params)
		if err != nil {
			return nil, err
		}
		key := &feed{files: []*codec.Ciphertexts{{Params: file.Params, Sets: 1, Bits: file.Bits}}, sets: 1, digest: inputs.digest}
		for bit := range file.Bits.Count {
			key.origins = append(key.origins, binding.Bit{Index: bit})
		}
		if circuit.Inputs[0].Unused {
			key.origins = nil
		}
		if checkpoint != "" {
			job.Checkpoint = fmt.Sprintf("%s.cipher%d", checkpoint, i+1)
			checkpoints = append(checkpoints, job.Checkpoint)
		}
		opened := *file
		opened.Cipher = nil
		if opened.Bits, opened.Variance, err = e.evaluate(ctx, job, circuit, key); err != nil {
			return nil, fmt.Errorf("transciphering: %w", err)
		}
		inputs.files[i] = &opened
	}
	return checkpoints, nil
}
