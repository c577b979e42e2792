package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/setting"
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

// typed gives the texts of the flags on a command line by name, apart from those that only direct the output.
func typed(command *cobra.Command) map[string][]string {
	given := map[string][]string{}
	command.Flags().Visit(func(f *pflag.Flag) {
		given[f.Name] = []string{f.Value.String()}
		if list, ok := f.Value.(pflag.SliceValue); ok {
			given[f.Name] = list.GetSlice()
		}
	})
	delete(given, "json")
	delete(given, "out")
	return given
}

// refuseZeros catches a zero that the library would take for its default.
func refuseZeros(command *cobra.Command) error {
	given := typed(command)
	const count, probability = "be at least 1", "be a probability between 0 and 1"
	for _, rule := range [][2]string{{"paths", "give the number of paths, at least 1"}, {"level", probability}, {"interval", probability},
		{"replications", count}, {"max-iterations", count}, {"refit-every", count}} {
		if slices.Contains(given[rule[0]], "0") {
			return core.Invalidf("--%s must %s", rule[0], rule[1])
		}
	}
	return nil
}

// parser reads flags' texts and keeps the first error, so that a command checks once.
type parser struct{ err error }

func keep[T any](p *parser, value T, err error) T {
	p.err = cmp.Or(p.err, err)
	return value
}

func (p *parser) time(flag, text string) float64 {
	years, err := setting.Time(flag, text)
	return keep(p, years, err)
}

func (p *parser) times(flag string, texts []string) []float64 {
	times, err := setting.Times(flag, texts)
	return keep(p, times, err)
}

func (p *parser) numbers(flag string, texts []string) []float64 {
	values, err := setting.Numbers(flag, texts)
	return keep(p, values, err)
}

func (p *parser) date(flag, text string) time.Time {
	first, _, err := setting.Period(flag, text)
	return keep(p, first, err)
}

// options reads --set.
func (p *parser) options(settings []string) core.Options {
	pairs, err := setting.Pairs("set", settings)
	options := core.Options{}
	for name, value := range pairs {
		options[name] = value
	}
	return keep(p, options, err)
}
