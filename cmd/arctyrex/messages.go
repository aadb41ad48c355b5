package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/cli"
	"github.com/arctyrex/arctyrex/internal/text"
)

// optionsAsFlags rewords the library's errors, which name the options of the Go API.
var optionsAsFlags = strings.NewReplacer(
	"CompileOptions.Top", "--top",
	"CompileOptions.Const", "--const",
	"CompileOptions.Cycles", "--cycles",
	"CompileOptions.IncludeDirs", "-I",
	"CompileOptions.Defines", "-D",
	"CompileOptions.Undefines", "-U",
	"CompileOptions.Bound", "--bound",
	"CompileOptions.Parameters", "--parameter",
	"CompileOptions.Params", "--params",
	"EncryptOptions.Partial", "--partial",
	"Job.Bindings, as", "--bind",
	"Values.Keep", "--keep",
	"Job.Shrink", "--shrink",
	"Job.MaxMemory", "--max-memory",
	"Hardware.Devices", "--devices",
	"Hardware.GPUMemory", "--gpu-memory",
	"Config.Workers", "--workers",
	"Config.TLS", "--certs",
)

var warned = map[string]bool{}

// warn gives each warning once.
func warn(message string) {
	if !warned[message] {
		warned[message] = true
		fmt.Fprintln(os.Stderr, "arctyrex: warning:", text.Printable(message))
	}
}

// printNotes tells of what reading the values passed over.
func printNotes(values *arctyrex.Values) {
	for _, note := range values.Notes() {
		fmt.Fprintln(os.Stderr, "arctyrex: note:", text.Printable(note))
	}
}

// showProgress returns a function that draws a bar, if standard error is a terminal, and one that removes it.
func showProgress(unit string) (update func(done, total int), remove func()) {
	bar := &cli.ProgressBar{Unit: unit}
	if cli.IsTerminal(os.Stderr) {
		update = bar.Update
	}
	return update, bar.Close
}
