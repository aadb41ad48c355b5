package evaluation

import (
	"context"
	"fmt"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/transcipher"
)

// cipherCheckpoint names the checkpoint for transciphering the file with this index.
func cipherCheckpoint(checkpoint string, file int) string {
	return fmt.Sprintf("%s.cipher%d", checkpoint, file+1)
}

// transcipherInputs replaces each file that came under a block cipher by the same
// values under the secret key. Each has a checkpoint of its own, which is kept so
// that a resumed job does not start over.
func transcipherInputs(ctx context.Context, runtime *actors.Runtime, job actors.Job, inputs *binding.Inputs) (checkpoints []string, err error) {
	checkpoint := job.Checkpoint
	job.KeepCheckpoint = true
	for i, file := range inputs.Files() {
		if file.Cipher == nil {
			continue
		}
		circuit, err := transcipher.Circuit(ctx, file.Cipher, file.Sets*binding.BitsPerSet(file), file.Params)
		if err != nil {
			return nil, err
		}
		if checkpoint != "" {
			job.Checkpoint = cipherCheckpoint(checkpoint, i)
			checkpoints = append(checkpoints, job.Checkpoint)
		}
		data, err := evaluate(ctx, runtime, job, inputs.CipherKey(i, circuit))
		if err != nil {
			return nil, fmt.Errorf("transciphering: %w", err)
		}
		inputs.SetTransciphered(i, data)
	}
	return checkpoints, nil
}
