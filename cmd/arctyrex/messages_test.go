package main

import (
	"go/scanner"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func flagNames(cmd *cobra.Command) (names []string) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	for _, sub := range cmd.Commands() {
		names = append(names, flagNames(sub)...)
	}
	return names
}

// A host has no command line. The library names its own options, which optionsAsFlags rewords.
func TestLibraryNamesNoFlag(t *testing.T) {
	flag := regexp.MustCompile(`--(` + strings.Join(flagNames(rootCommand()), "|") + `)\b`)
	wholeCommand := regexp.MustCompile("`arctyrex [^`]*`") // which a host's operator can run too
	commands := []string{"bench", "cmd", "examples", "tools", "internal/cli", "internal/trace", "gpu/internal"}
	module := os.DirFS("../..")
	err := fs.WalkDir(module, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path != "." && (entry.Name()[0] == '.' || slices.Contains(commands, path)):
			return fs.SkipDir
		case filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(module, path)
		var s scanner.Scanner
		s.Init(token.NewFileSet().AddFile(path, -1, len(source)), source, nil, 0)
		for _, kind, literal := s.Scan(); kind != token.EOF; _, kind, literal = s.Scan() {
			if literal = wholeCommand.ReplaceAllString(literal, ""); kind == token.STRING && flag.MatchString(literal) {
				t.Errorf("%s names %s", path, flag.FindString(literal))
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
