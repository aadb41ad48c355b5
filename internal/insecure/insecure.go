// Package insecure gives tests a scaled parameter set that users cannot have.
package insecure

import "sync/atomic"

// TwinName is the name of every Twin.
const TwinName = "insecure-test-precise"

// A Twin is the precise set with a small key of another length, from 8 to 739. It is
// quick to make and to run, and has no security.
type Twin struct {
	Dimension int
	_         struct{} // so that no other module can write one
}

// Allowed lets twins be read from files. Only package testkeys sets it.
var Allowed atomic.Bool
