package host

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/spell"
)

// joinSeries gives a model that needs series a panel that has them. It may set the options that
// follow from the series: their number and their frequency.
func (s *sample) joinSeries(ctx context.Context) error {
	source := &s.from.source
	inMemory := !slices.ContainsFunc(s.Describe().Series, func(r core.Role) bool { return core.SeriesValues(s.panel.Series, r.Name) == nil })
	// A model may need no series until the bindings say how many factors they are.
	counted := source.Macro != "" && len(source.Series) > 0 && slices.ContainsFunc(s.variant.Options, func(o core.Option) bool { return o.Counts != "" && s.follows(o.Name) })
	switch {
	case s.Describe().Series == nil && !counted, inMemory && source.Macro == "":
		return nil
	case source.Macro == "":
		return core.Invalidf("%s needs other series: give --macro FILE, with %s", s.Name(), roleList(s.Describe()))
	case source.Options.Step != "":
		return core.Invalidf("%s steps by its own period, so leave --dt out", s.Name())
	}
	file, bindings, err := s.readSeries()
	if err != nil {
		return err
	}
	if s.Model, err = s.adapted(s.optionsFor(bindings, file.Months())); err != nil {
		return err
	}
	if s.bindings, err = bindRoles(s.Describe(), bindings, file); err != nil {
		return fmt.Errorf("%s: %w", source.Macro, err)
	}
	spec, err := s.spec(ctx)
	if err != nil {
		return err
	}
	join := dataio.Join{Bindings: s.bindings, Months: int(math.Round(12 * spec.Period)), From: source.Options.From, To: source.Options.To}
	if s.panel, err = join.Apply(s.panel, file); err != nil {
		return fmt.Errorf("%s: %w", source.Macro, err)
	}
	notes, warnings := join.ScaleRemarks(file)
	s.host.note(notes...)
	s.host.warn(warnings...)
	s.host.note(fmt.Sprintf("%s: joined %s to the last yields of each period of %d months", s.label, spell.List(mapped(s.bindings, dataio.Binding.String)), join.Months))
	return checkRateUnits(s.panel)
}

// optionsFor gives the options that the user has left to the series.
func (m *Model) optionsFor(bindings []dataio.Binding, months int) core.Options {
	options := core.Options{}
	factors := len(slices.DeleteFunc(slices.Clone(bindings), func(b dataio.Binding) bool { return b.Role == core.ShortRateRole }))
	for _, o := range m.variant.Options {
		switch {
		case !m.follows(o.Name):
		case o.Counts != "" && factors > 0:
			options[o.Name] = factors
		case o.Name == core.PeriodOption:
			options[o.Name] = 12 / float64(months)
		}
	}
	return options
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
