package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// operands checks the number of arguments, and names the first that is missing.
func operands(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) < len(names) {
			return fmt.Errorf("missing %s", names[len(args)])
		}
		if len(args) > len(names) {
			return fmt.Errorf("unexpected argument %q", args[len(names)])
		}
		return nil
	}
}

// required adds a flag that must be given, and not be empty.
func required(cmd *cobra.Command, value *string, name, short, usage string) {
	cmd.Flags().VarP((*nonEmpty)(value), name, short, usage)
	cobra.CheckErr(cmd.MarkFlagRequired(name))
}

type nonEmpty string

func (s *nonEmpty) String() string { return string(*s) }
func (s *nonEmpty) Type() string   { return "string" }

func (s *nonEmpty) Set(value string) error {
	if value == "" {
		return errors.New("it must not be empty")
	}
	*s = nonEmpty(value)
	return nil
}

// A fileName is the value of a flag for which "-" cannot mean standard output.
type fileName string

func (s *fileName) String() string { return string(*s) }
func (s *fileName) Type() string   { return "string" }

func (s *fileName) Set(value string) error {
	if value == "-" {
		return errors.New("it must name a file")
	}
	*s = fileName(value)
	return nil
}

// choice adds a flag that takes one of a few words; the first is the default.
func choice(cmd *cobra.Command, value *string, name, usage string, words ...string) {
	*value = words[0]
	cmd.Flags().Var(&choiceValue{value, words}, name, usage)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

type choiceValue struct {
	value *string
	words []string
}

func (c *choiceValue) String() string { return *c.value }
func (c *choiceValue) Type() string   { return strings.Join(c.words, "|") }

func (c *choiceValue) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("use %s", strings.Join(c.words, " or "))
	}
	*c.value = word
	return nil
}
