package cli

import (
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tenor-rates/tenor/host/internal/present"
)

// unused warns of those of some flags that were typed. The library does so for the settings that it can see;
// these are the ones that it takes for defaults, or never gets.
func (a *app) unused(command *cobra.Command, reason string, names ...string) {
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !command.Flags().Changed(name) })
	if len(names) > 0 {
		slices.Sort(names)
		a.warn(present.NoEffect(slices.Compact(names), reason))
	}
}

// flagsOf lists the flags that a function adds to a command, but for some.
func flagsOf(add func(*cobra.Command), except ...string) (names []string) {
	var scratch cobra.Command
	add(&scratch)
	scratch.Flags().VisitAll(func(f *pflag.Flag) {
		if !slices.Contains(except, f.Name) {
			names = append(names, f.Name)
		}
	})
	return names
}

func dataFlagNames(except ...string) []string { return flagsOf(new(dataFlags).add, except...) }

// checkCurveFlags warns of the flags for reading a curve when there is none to read.
func (a *app) checkCurveFlags(command *cobra.Command) {
	if !command.Flags().Changed("curve") {
		a.unused(command, "there is no --curve to read", flagsOf(addCurveFlags, "extrapolate", "interpolation")...)
	}
}

// unusedPaths is for a result that needed no simulation.
func (a *app) unusedPaths(command *cobra.Command, reason string) {
	a.unused(command, reason, "paths", "seed")
}
