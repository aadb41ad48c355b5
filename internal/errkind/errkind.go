// Package errkind holds the kinds of error that arise in several packages and that
// hosts tell apart with errors.Is. Package client exports and documents them.
package errkind

import "errors"

// The kinds.
var (
	ErrWrongKey  = errors.New("wrong key")
	ErrDamaged   = errors.New("damaged file")
	ErrWrongFile = errors.New("wrong kind or version of file")

	// ErrAge is for the command alone, which then asks for a passphrase.
	ErrAge = errors.New("age file")
)

// Mark returns an error that reads as err does, and also matches the kinds. Nil stays nil.
func Mark(err error, kinds ...error) error {
	if err == nil {
		return nil
	}
	return &marked{append([]error{err}, kinds...)}
}

type marked struct{ errs []error }

func (m *marked) Error() string   { return m.errs[0].Error() }
func (m *marked) Unwrap() []error { return m.errs }
