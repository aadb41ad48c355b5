package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

var driverCall = regexp.MustCompile(`\bCUresult\s+(cu\w+)\s*\(`)

// cudaEnvironment returns the settings for a build with CUDA, on a machine that may have no driver.
// The linker is given an empty library in dir with the names of cuda.h. Only its name goes into
// the command, which loads the user's libcuda.so.1 when it starts.
func cudaEnvironment(system, arch, dir string) ([]string, error) {
	if system+arch != runtime.GOOS+runtime.GOARCH || system != "linux" {
		return nil, errors.New("a build with CUDA uses gcc, and must be made on Linux with the same processor")
	}
	preprocess := exec.Command("gcc", append(strings.Fields(os.Getenv("CGO_CFLAGS")),
		"-I/usr/local/cuda/include", "-I/opt/cuda/include", "-E", "-P", "-x", "c", "-")...)
	preprocess.Stdin, preprocess.Stderr = strings.NewReader("#include <cuda.h>\n"), os.Stderr
	header, err := preprocess.Output()
	if err != nil {
		return nil, fmt.Errorf("read cuda.h: %w; `task release` installs it", err)
	}
	source, defined := new(bytes.Buffer), map[string]bool{}
	for _, match := range driverCall.FindAllStringSubmatch(string(header), -1) {
		if name := match[1]; !defined[name] {
			defined[name] = true
			fmt.Fprintf(source, "void %s(void) {}\n", name)
		}
	}
	link := exec.Command("gcc", "-shared", "-fPIC", "-Wl,-soname,libcuda.so.1", "-o", filepath.Join(dir, "libcuda.so"), "-x", "c", "-")
	link.Stdin, link.Stderr = source, os.Stderr
	if err := link.Run(); err != nil {
		return nil, fmt.Errorf("make a library to link against: %w", err)
	}
	return []string{"CGO_ENABLED=1", "LIBRARY_PATH=" + dir}, nil
}
