package main

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/arctyrex/arctyrex/internal/text"
)

// stageDelay is how long a compile runs before its stage is shown.
const stageDelay = 2 * time.Second

// A stageLine is a line of a terminal that says what a long compile is doing.
type stageLine struct {
	out   io.Writer
	mu    sync.Mutex
	stage string
	shown int // characters
}

func (l *stageLine) set(stage string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.stage = stage
}

// replace draws over the line, or with an empty text removes it.
func (l *stageLine) replace(line string) {
	if l.shown > 0 || line != "" {
		fmt.Fprintf(l.out, "\r%s\r%s", strings.Repeat(" ", l.shown), line)
	}
	l.shown = len(line)
}

// note prints a line that stays.
func (l *stageLine) note(note string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.replace("")
	fmt.Fprintln(l.out, "arctyrex: note:", text.Printable(optionsAsFlags.Replace(note)))
}

// show draws the line after a delay, and keeps it up to date until stop is called.
func (l *stageLine) show(delay time.Duration) (stop func()) {
	start, done := time.Now(), make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for ; ; delay = time.Second / 4 {
			select {
			case <-done:
				return
			case <-time.After(delay):
			}
			l.mu.Lock()
			l.replace(fmt.Sprintf("compiling: %s (%d s)", l.stage, time.Since(start)/time.Second))
			l.mu.Unlock()
		}
	})
	return func() {
		close(done)
		drawing.Wait()
		l.replace("")
	}
}
