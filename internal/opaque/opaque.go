// Package opaque lets the module's public packages share types whose contents
// hosts cannot reach. Package client declares a type such as
//
//	type Circuit opaque.Handle[*dag.Circuit]
//
// and gives it methods. Any package that may import this one can then wrap a
// circuit with New and unwrap it with Get.
package opaque

import "fmt"

// A Handle hides a value.
type Handle[T any] struct{ value T }

type handle[T any] interface{ ~struct{ value T } }

// New wraps a value.
func New[H handle[T], T any](value T) *H { return &H{value} }

// Get unwraps a value. A nil handle holds the zero value.
func Get[H handle[T], T any](h *H) (value T) {
	if h != nil {
		value = Handle[T](*h).value
	}
	return value
}

// Check refuses a nil or zero handle, which a host can make but cannot have meant.
func Check[H handle[T], T comparable](h *H, what string) error {
	if Get(h) == *new(T) {
		return Missing(what)
	}
	return nil
}

// Missing is the error of Check.
func Missing(what string) error { return fmt.Errorf("the %s is nil or a zero value", what) }

// A Named is a value together with what errors call it, such as its file's name.
type Named[T any] struct {
	Name  string
	Value T
}

// Explain puts the name before an error. Nil stays nil.
func (n Named[T]) Explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", n.Name, err)
}
