// Package keycache keeps evaluation keys, in whatever form their user needs, from one
// job to the next. It is a least-recently-used cache whose entries are pinned while in use.
package keycache

import (
	"slices"
	"sync"
)

// A Name identifies a key.
type Name[N any] interface{ Equal(N) bool }

// A Cache is safe for concurrent use.
type Cache[N Name[N], V any] struct {
	maxIdle int
	free    func(V)

	mu      sync.Mutex
	entries []*entry[N, V] // least recently used first
}

type entry[N, V any] struct {
	name  N
	value V
	users int
}

// New returns a cache that keeps maxIdle values beside those in use. It passes the
// values that it drops to free, unless that is nil.
func New[N Name[N], V any](maxIdle int, free func(V)) *Cache[N, V] {
	return &Cache[N, V]{maxIdle: maxIdle, free: free}
}

// Acquire returns the named value, which load makes if the cache has none. The value
// stays in the cache until release is called.
func (c *Cache[N, V]) Acquire(name N, load func() (V, error)) (value V, release func(), err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.find(name)
	if e == nil {
		if value, err = load(); err != nil {
			return value, nil, err
		}
		e = &entry[N, V]{name: name, value: value}
		c.entries = append(c.entries, e)
	}
	e.users++
	return e.value, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		e.users--
		c.touch(e)
		c.trim(c.maxIdle)
	}, nil
}

// Get returns the named value without pinning it.
func (c *Cache[N, V]) Get(name N) (value V, found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.find(name)
	if e == nil {
		return value, false
	}
	c.touch(e)
	return e.value, true
}

// Put adds a value, unless the cache has one of that name.
func (c *Cache[N, V]) Put(name N, value V) {
	_, release, _ := c.Acquire(name, func() (V, error) { return value, nil })
	release()
}

// Clear drops every value that is not in use.
func (c *Cache[N, V]) Clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.trim(0)
}

func (c *Cache[N, V]) find(name N) *entry[N, V] {
	for _, e := range c.entries {
		if e.name.Equal(name) {
			return e
		}
	}
	return nil
}

func (c *Cache[N, V]) touch(e *entry[N, V]) {
	c.entries = append(slices.DeleteFunc(c.entries, func(other *entry[N, V]) bool { return other == e }), e)
}

// trim drops all but the newest keep of the values that are not in use.
func (c *Cache[N, V]) trim(keep int) {
	for i := len(c.entries) - 1; i >= 0; i-- {
		e := c.entries[i]
		if e.users > 0 {
			continue
		}
		if keep--; keep < 0 {
			if c.free != nil {
				c.free(e.value)
			}
			c.entries = slices.Delete(c.entries, i, i+1)
		}
	}
}
