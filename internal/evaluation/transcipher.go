package evaluation

import (
	"context"
	"fmt"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/transcipher"
)

// transcipherInputs replaces each file that came under a block cipher by the same
// values under the secret key. Each has a checkpoint of its own, which is kept so
// that a resumed job does not start over.
func transcipherInputs(ctx context.Context, runtime runner, job actors.Job, inputs *binding.Inputs) (checkpoints []string, err error) {
	checkpoint := job.Checkpoint
	for i, file := range inputs.Files() {
		if file.Cipher == nil {
			continue
		}
		if checkpoint != "" {
			job.Checkpoint = cipherCheckpoint(checkpoint, i)
			checkpoints = append(checkpoints, job.Checkpoint)
		}
		if err := transcipherFile(ctx, runtime, job, inputs, i); err != nil {
			return nil, err
		}
	}
	return checkpoints, nil
}

func transcipherFile(ctx context.Context, runtime runner, job actors.Job, inputs *binding.Inputs, index int) error {
	file := inputs.Files()[index]
	circuit, err := transcipher.Circuit(ctx, file.Cipher, file.Sets*binding.BitsPerSet(file), file.Params)
	if err != nil {
		return err
	}
	job.KeepCheckpoint = true
	data, err := evaluate(ctx, runtime, job, inputs.CipherKey(index, circuit))
	if err != nil {
		return fmt.Errorf("transciphering: %w", err)
	}
	inputs.SetTransciphered(index, data)
	return nil
}
