package devicecheck

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// A noisyDevice moves every result by 1/16, which still decrypts to the right bit.
type noisyDevice struct{ devices.Device }

type noisySession struct {
	devices.Session
	arena *devices.Arena
}

func (d noisyDevice) Open(ctx context.Context, key *gates.EvalKey, arena *devices.Arena) (devices.Session, error) {
	session, err := d.Device.Open(ctx, key, arena)
	return noisySession{session, arena}, err
}

func (s noisySession) Submit(b devices.Batch, done func(devices.Result)) (devices.Fence, error) {
	return s.Session.Submit(b, func(r devices.Result) {
		for _, slot := range b.Groups[0].Out {
			ct := s.arena.Slot(slot)
			ct[len(ct)-1] += 1 << 28
		}
		done(r)
	})
}

func TestASoundDevicePassesAndANoisyOneFails(t *testing.T) {
	list, err := devices.Open("cpu:2", devices.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer list[0].Close()
	sets := []gates.Params{testkeys.Small()}
	found, err := Run(t.Context(), []devices.Device{list[0], noisyDevice{list[0]}}, sets)
	if err != nil {
		t.Fatal(err)
	}
	report := Report{Devices: found}
	var text strings.Builder
	if err := report.WriteText(&text); err != nil {
		t.Fatal(err)
	}
	sound, noisy := found[0].Sets[0], found[1].Sets[0]
	if sound.Error != "" || sound.Timings[0].Tasks != 24 || sound.Timings[0].Noise < 0.05 ||
		!strings.Contains(noisy.Error, "noise model") || report.Failures() != 1 || !strings.Contains(text.String(), "insecure-test FAILED") {
		t.Errorf("got\n%s", &text)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, list, sets); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled check returned %v", err)
	}
}
