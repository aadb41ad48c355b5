package keycache

import (
	"errors"
	"io"
	"slices"
	"testing"
)

type name int

func (n name) Equal(other name) bool { return n == other }

func TestTheLeastRecentlyUsedIdleValueGoes(t *testing.T) {
	var freed []int
	c := New[name](2, func(v int) { freed = append(freed, v) })
	_, release, _ := c.Acquire(0, func() (int, error) { return 0, nil })
	c.Put(1, 1)
	c.Put(2, 2)
	c.Get(1)
	c.Put(3, 3) // drops 2, since 0 is in use
	release()   // drops 1
	if _, _, err := c.Acquire(4, func() (int, error) { return 0, io.EOF }); !errors.Is(err, io.EOF) {
		t.Errorf("a failed load gave %v", err)
	}
	if c.Clear(); !slices.Equal(freed, []int{2, 1, 0, 3}) {
		t.Errorf("the values were freed in the order %v", freed)
	}
}
