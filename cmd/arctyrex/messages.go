package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

// optionsAsFlags rewords the library's errors, which name the options of the Go API.
var optionsAsFlags = strings.NewReplacer(
	"CompileOptions.Top", "--top",
	"CompileOptions.Const", "--const",
	"CompileOptions.Cycles", "--cycles",
	"CompileOptions.IncludeDirs", "-I",
	"CompileOptions.Defines", "-D",
	"CompileOptions.Params", "--params",
	"EncryptOptions.Partial", "--partial",
	"Job.Bindings, as", "--bind",
	"Job.MaxMemory", "--max-memory",
	"Hardware.Devices", "--devices",
	"Hardware.GPUMemory", "--gpu-memory",
	"Config.Workers", "--workers",
	"Config.TLS", "--certs",
)

func warn(message string) { fmt.Fprintln(os.Stderr, "arctyrex: warning:", text.Printable(message)) }
