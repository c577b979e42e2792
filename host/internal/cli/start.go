package cli

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

// startFlags are those of every command that looks ahead from a model's state.
type startFlags struct {
	state []string
	start host.Start
}

func (f *startFlags) add(command *cobra.Command, paths int) {
	addStateFlag(command, &f.state)
	addRunFlags(command, &f.start.Paths, &f.start.Seed, paths)
	addPDEFlags(command)
}

func (f *startFlags) addUncertainty(command *cobra.Command) {
	command.Flags().BoolVar(&f.start.UncertainParams, "parameter-uncertainty", false, "draw the parameters too, from the estimates' covariance")
}

func addAnchorFlag(command *cobra.Command, anchor *host.Anchor, usual string) {
	choiceFlag(command, command.Flags(), (*string)(anchor), "anchor", "start from the last observed curve or from the fitted one (default: "+usual+")", "", "data", "model")
}

func (p *parser) start(command *cobra.Command, f *startFlags) host.Start {
	start := f.start
	start.State = p.numbers("state", f.state)
	err := start.PDE.SetFlags(typed(command))
	return keep(p, start, err)
}

func addStateFlag(command *cobra.Command, state *[]string) {
	command.Flags().StringSliceVar(state, "state", nil, "the state, as a `list` such as --state=0.05,-0.02 (default: the last filtered one)")
}

func addRunFlags(command *cobra.Command, paths *int, seed *uint64, usual int) {
	command.Flags().IntVar(paths, "paths", usual, "number of simulated paths")
	command.Flags().Uint64Var(seed, "seed", 1, "seed of the random numbers")
}

func addQuantilesFlag(command *cobra.Command, quantiles *[]string) {
	command.Flags().StringSliceVar(quantiles, "quantiles", []string{"0.05", "0.25", "0.5", "0.75", "0.95"}, "quantiles to show, as a `list`")
}

func addMaturitiesFlag(command *cobra.Command, maturities *[]string) {
	command.Flags().StringSliceVar(maturities, "maturities", nil, "maturities, as a `list` (default: those fitted)")
}

var calendarDays = regexp.MustCompile(`(?i)^\s*([0-9.]+)\s*(d|days?)\s*$`)

// noteDays tells of a time in calendar days that was probably meant in trading days.
func (a *app) noteDays(model *host.Model, flag string, texts ...string) {
	for _, text := range texts {
		if match := calendarDays.FindStringSubmatch(text); match != nil && model.OnWeekdays() {
			a.note(fmt.Sprintf("--%s %s counts calendar days, 365.25 a year, but the model was fitted on weekdays; for trading days, which move more, write %sBD", flag, text, match[1]))
		}
	}
}

func stateLine(model *host.Model, state []float64) string {
	d := model.Describe()
	var parts []string
	for i, s := range d.States {
		if !s.Auxiliary || s.Series != "" {
			parts = append(parts, s.Name+" = "+present.Digits(state[i], 6))
		}
	}
	return strings.Join(parts, ", ")
}

func heading(model *host.Model, o host.Origin) string {
	return o.Model + present.When(o.Date != "", " on "+o.Date) + " at " + stateLine(model, o.State) + present.When(o.Anchor == host.AnchorData, ", from that date's observed curve")
}

// record starts a command's JSON result.
func record(o host.Origin, more map[string]any) map[string]any {
	more["model"], more["state"], more["anchor"], more["date"] = o.Model, o.State, o.Anchor, nil
	if o.Date != "" {
		more["date"] = o.Date
	}
	return more
}
