package testtool

import "context"

// A Countdown is a context that ends once it has been asked Left times, so that
// cancellation can be tested without a clock.
type Countdown struct {
	context.Context
	Left int
}

// Err counts one question.
func (c *Countdown) Err() error {
	if c.Left--; c.Left < 0 {
		return context.Canceled
	}
	return nil
}
