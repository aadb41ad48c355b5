// Package grow extends long lists with less garbage than append leaves, so that a
// reader can refuse an oversized file in bounded memory.
package grow

// Push is append, whose small steps would leave four times the garbage of a long list.
func Push[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = To(list, max(2*len(list), 1))
	}
	return append(list, item)
}

// To copies a list into a new one of some capacity. It leaves the new space
// untouched, where slices.Grow would write to all of it.
func To[T any](list []T, capacity int) []T { return append(make([]T, 0, capacity), list...) }
