package cli

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/spell"
)

// macroFlags are those that give a model its series other than yields.
type macroFlags struct {
	file          string
	series, first []string
}

func (f *macroFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.file, "macro", "", "`file` of other series, for the models that need them")
	flags.StringArrayVar(&f.series, "series", nil, "bind a column of --macro, as `[role=]column[:transform]`; transforms are log, diff, growth, +N, -N, *N")
	flags.StringSliceVar(&f.first, "first", nil, "ignore a maturity before a date, as `maturity=date`: 30Y=1996")
}

// blank applies --first.
func (f *macroFlags) blank(panel *core.Panel) error {
	pairs, err := parsePairs("first", f.first)
	for label, text := range pairs {
		maturity, err := parseTimes("first", []string{label})
		if err != nil {
			return err
		}
		from, _, err := parseDate("first", text)
		i := core.FindMaturity(panel.Maturities, maturity[0])
		if err != nil || i < 0 {
			return core.Invalidf("--first %s=%s needs one of the data's maturities, and a date such as 1996-01", label, text)
		}
		for t := 0; t < len(panel.Dates) && panel.Dates[t].Before(from); t++ {
			panel.Yields[t][i] = math.NaN()
		}
	}
	return err
}

// join gives a model that needs series a panel that has them. It may set the options that follow
// from the series: their number and their frequency.
func (a *app) join(ctx context.Context, s *subject, data *dataio.Data, flags *dataFlags) (*dataio.Data, error) {
	if s.Describe().Series == nil {
		return data, nil
	}
	if flags.macro.file == "" {
		return nil, core.Invalidf("%s needs other series: give --macro FILE, with %s", s.name, roleList(s.Describe()))
	}
	options, err := flags.resolve()
	if err != nil {
		return nil, err
	}
	if options.Step != "" {
		return nil, core.Invalidf("%s steps by its own period, so leave --dt out", s.name)
	}
	file, err := dataio.ReadSeries(flags.macro.file, dataio.Options{})
	if err != nil {
		return nil, err
	}
	given := flags.macro.series
	if given == nil && s.file != nil && s.file.Fit != nil {
		given = s.file.Fit.Series
	}
	bindings := mapped(given, dataio.ParseBinding)
	if err := s.adaptTo(bindings, file.Months()); err != nil {
		return nil, err
	}
	if s.bindings, err = bindRoles(s.Describe(), bindings, file); err != nil {
		return nil, fmt.Errorf("%s: %w", flags.macro.file, err)
	}
	evals, err := core.Evaluate(ctx, s.Model, s.Describe(), core.Batch{Params: [][]float64{s.params}})
	if err != nil {
		return nil, err
	}
	join := dataio.Join{Bindings: s.bindings, Months: int(math.Round(12 * evals[0].Spec.Period)), From: options.From, To: options.To}
	joined := *data
	if joined.Panel, err = join.Apply(data.Panel, file); err != nil {
		return nil, fmt.Errorf("%s: %w", flags.macro.file, err)
	}
	a.note(fmt.Sprintf("%s: joined %s to the last yields of each period of %d months", s.label, spell.List(mapped(s.bindings, dataio.Binding.String)), join.Months))
	return &joined, checkRateUnits(joined.Panel)
}

// checkRateUnits catches a short rate in decimals, which would fit without complaint.
func checkRateUnits(panel *core.Panel) error {
	var rates, yields float64
	for t, rate := range core.SeriesValues(panel.Series, core.ShortRateRole) {
		if y := panel.Yields[t][0]; !math.IsNaN(rate + y) {
			rates, yields = rates+math.Abs(rate), yields+100*math.Abs(y)
		}
	}
	if rates < yields/25 || rates > yields*25 {
		return core.Invalidf("the series %s is %.3g times the size of the shortest yield, but must be in percent; scale it with a transform such as :*100",
			core.ShortRateRole, rates/yields)
	}
	return nil
}

func roleList(d core.Description) string {
	return strings.Join(mapped(d.Series, func(r core.Role) string { return fmt.Sprintf("--series %s=COLUMN (%s)", r.Name, r.Meaning) }), " and ")
}

// adaptTo sets the options of a model given by name that the user has left to the series.
func (s *subject) adaptTo(bindings []dataio.Binding, months int) error {
	if s.file != nil {
		return nil
	}
	factors := len(slices.DeleteFunc(slices.Clone(bindings), func(b dataio.Binding) bool { return b.Role == core.ShortRateRole }))
	for _, o := range s.variant.Options {
		switch {
		case slices.Contains(s.set, o.Name):
		case o.Counts != "" && factors > 0:
			s.options[o.Name] = factors
		case o.Name == core.PeriodOption:
			s.options[o.Name] = 12 / float64(months)
		}
	}
	return s.instantiate()
}

// bindRoles fills each role: by name, then with the next unnamed binding if it is a factor, then
// with the column of its own name.
func bindRoles(d core.Description, given []dataio.Binding, file *dataio.SeriesFile) (bound []dataio.Binding, err error) {
	left := slices.Clone(given)
	columns := mapped(file.Series, func(s core.Series) string { return s.Name })
	for _, role := range d.Series {
		i := slices.IndexFunc(left, func(b dataio.Binding) bool { return b.Role == role.Name })
		if i < 0 && slices.ContainsFunc(d.States, func(s core.State) bool { return s.Series == role.Name }) {
			i = slices.IndexFunc(left, func(b dataio.Binding) bool { return b.Role == "" })
		}
		b := dataio.Binding{Column: role.Name}
		if i >= 0 {
			b = left[i]
			left = slices.Delete(left, i, i+1)
		} else if !slices.ContainsFunc(columns, func(c string) bool { return strings.EqualFold(c, role.Name) }) {
			return nil, core.Invalidf("no column is bound to %s (%s); give --series %[1]s=COLUMN, from %[3]s", role.Name, role.Meaning, spell.List(columns))
		}
		b.Role = role.Name
		bound = append(bound, b)
	}
	if len(left) > 0 {
		return nil, core.Invalidf("--series %s fills no free role; the model takes %s", strings.TrimPrefix(left[0].String(), "="), roleList(d))
	}
	return bound, nil
}
