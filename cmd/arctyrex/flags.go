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
	cmd.Flags().VarP(nonEmpty(value), name, short, usage)
	cobra.CheckErr(cmd.MarkFlagRequired(name))
}

func nonEmpty(value *string) *anyBut { return &anyBut{value, "", "it must not be empty"} }

// fileName is the value of a flag for which "-" cannot mean standard output.
func fileName(value *string) *anyBut { return &anyBut{value, "-", "it must name a file"} }

// An anyBut is the value of a flag that takes any string but one.
type anyBut struct {
	value           *string
	refused, reason string
}

func (a *anyBut) String() string { return *a.value }
func (a *anyBut) Type() string   { return "string" }

func (a *anyBut) Set(value string) error {
	if value == a.refused {
		return errors.New(a.reason)
	}
	*a.value = value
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
