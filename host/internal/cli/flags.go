package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/spell"
)

// choice is a flag that takes one of a few words, in any letter case.
type choice struct {
	value   *string
	choices []string
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return "string" }

func (c choice) Set(text string) error {
	if text = strings.ToLower(text); !slices.Contains(c.choices, text) {
		return errors.New("choose from " + spell.List(c.choices))
	}
	*c.value = text
	return nil
}

// choiceFlag adds a flag whose default is the first choice. An empty first choice means no default.
func choiceFlag(command *cobra.Command, flags *pflag.FlagSet, value *string, name, usage string, choices ...string) {
	if *value = choices[0]; *value == "" {
		choices = choices[1:]
	}
	flags.Var(choice{value, choices}, name, usage+": "+spell.List(choices))
	_ = command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

// needs checks the number of arguments; most < 0 means no limit.
func needs(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least {
			return fmt.Errorf("too few arguments; the form is: %s", command.UseLine())
		}
		if most >= 0 && len(args) > most {
			return fmt.Errorf("unexpected argument %q; the form is: %s", args[most], command.UseLine())
		}
		return nil
	}
}

// parseTimes reads a flag's list of maturities or horizons.
func parseTimes(flag string, texts []string) ([]float64, error) {
	var times []float64
	for _, text := range texts {
		years, err := dataio.ParseMaturity(text)
		if err != nil {
			return nil, core.Invalidf("--%s: %w", flag, err)
		}
		times = append(times, years)
	}
	return times, nil
}

// parseAscending is parseTimes for a list whose order does not matter.
func parseAscending(flag string, texts []string) ([]float64, error) {
	times, err := parseTimes(flag, texts)
	slices.Sort(times)
	return slices.Compact(times), err
}

func parseNumber(flag, text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !core.Real.Contains(v) {
		return 0, core.Invalidf("--%s: %q is not a number", flag, text)
	}
	return v, nil
}

func parseNumbers(flag string, texts []string) ([]float64, error) {
	var numbers []float64
	for _, text := range texts {
		v, err := parseNumber(flag, text)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, v)
	}
	return numbers, nil
}

// parsePairs reads a flag's name=value entries.
func parsePairs(flag string, entries []string) (map[string]string, error) {
	pairs := map[string]string{}
	for _, entry := range entries {
		name, value, ok := strings.Cut(entry, "=")
		if name = strings.TrimSpace(name); !ok || name == "" {
			return nil, core.Invalidf("--%s %s: write name=value", flag, entry)
		}
		if _, repeated := pairs[name]; repeated {
			return nil, core.Invalidf("--%s gives %s twice", flag, name)
		}
		pairs[name] = strings.TrimSpace(value)
	}
	return pairs, nil
}

// givenFlags lists the flags on a command line, for the record of a result.
func givenFlags(command *cobra.Command, except ...string) (given []string) {
	command.Flags().Visit(func(f *pflag.Flag) {
		values := []string{f.Value.String()}
		if list, ok := f.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			if f.Name != "json" && !slices.Contains(except, f.Name) {
				given = append(given, "--"+f.Name+"="+value)
			}
		}
	})
	return given
}
