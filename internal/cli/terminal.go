package cli

import (
	"cmp"
	"os"
	"time"

	"github.com/rs/zerolog"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// IsTerminal reports whether a person is likely to be reading the file.
func IsTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// Logger prints the runtime's events, such as a lost worker, on standard error.
func Logger() zerolog.Logger {
	console := zerolog.ConsoleWriter{Out: os.Stderr, NoColor: !IsTerminal(os.Stderr), TimeFormat: time.TimeOnly}
	return zerolog.New(console).Level(zerolog.InfoLevel).With().Timestamp().Logger()
}

// A ProgressBar shows the work done and the time remaining on standard error.
type ProgressBar struct {
	Unit string // what is counted; bootstraps by default

	bar         *progressbar.ProgressBar
	done, total int
}

// Update has the form of Job.Progress. A new total starts a new bar.
func (p *ProgressBar) Update(done, total int) {
	if total == 0 || p.bar == nil && done == total {
		return
	}
	if total != p.total || done < p.done {
		p.Close()
		p.bar = progressbar.NewOptions(total,
			progressbar.OptionSetWriter(os.Stderr),
			progressbar.OptionSetDescription(cmp.Or(p.Unit, "bootstraps")),
			progressbar.OptionShowCount(),
			progressbar.OptionSetPredictTime(true),
			progressbar.OptionSetWidth(25),
			progressbar.OptionThrottle(200*time.Millisecond),
			progressbar.OptionClearOnFinish(),
		)
	}
	p.done, p.total = done, total
	_ = p.bar.Set(done) // a terminal that cannot be drawn on is no reason to stop
}

// Close takes the bar off the screen.
func (p *ProgressBar) Close() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
