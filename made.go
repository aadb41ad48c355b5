package arctyrex

import "fmt"

// The types that wrap a pointer are of use only if this package made them. A nil
// pointer or a zero value in their place is a caller's slip, and gets an error.

func (c *Circuit) made() error    { return require(c != nil && c.mapped != nil, "circuit") }
func (c *Ciphertext) made() error { return require(c != nil && c.file != nil, "ciphertext") }
func (k *SecretKey) made() error  { return require(k != nil && k.key != nil, "secret key") }
func (k *EvalKey) made() error    { return require(k != nil && k.key != nil, "evaluation key") }
func (k *PublicKey) made() error  { return require(k != nil && k.key != nil, "public key") }
func (v *Values) made() error     { return require(v != nil && v.parsed != nil, "set of values") }
func (r *Result) made() error     { return require(r != nil && r.sets > 0, "result") }
func (e *Engine) made() error     { return require(e != nil && e.runtime != nil, "engine") }

func require(made bool, what string) error {
	if made {
		return nil
	}
	return fmt.Errorf("the %s is nil or a zero value", what)
}
