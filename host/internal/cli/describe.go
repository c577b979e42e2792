package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/spell"
)

var usualMaturities = []string{"3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y"}

func (a *app) describeCommand() *cobra.Command {
	var settings []string
	var asFile bool
	command := &cobra.Command{
		Use: "describe MODEL", Short: "Show a model's parameters, states, options and restrictions", Args: needs(1, 1),
		Example:           "  tenor describe afns:0 --set dynamics=full\n  tenor describe cir:2 --toml > start.toml",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			s, err := a.open(command.Context(), args[0], settings)
			if err != nil {
				return err
			}
			if asFile {
				return a.printModelFile(s)
			}
			return a.emit(describeModel(s), func() { a.printModel(s) })
		}),
	}
	addSetFlag(command, &settings)
	command.Flags().BoolVar(&asFile, "toml", false, "print a model file to start from")
	return command
}

func (a *app) printModelFile(s *subject) error {
	if a.json {
		return core.Invalidf("give --toml or --json, not both")
	}
	maturities, err := parseTimes("maturities", usualMaturities)
	noise := slices.Repeat([]float64{0.001}, len(maturities))
	if s.file != nil {
		maturities, noise, err = s.file.NoiseByMaturity()
	}
	if err != nil {
		return err
	}
	text, err := s.toFile(s.params, maturities, noise).Encode(s.Describe())
	a.printf("%s", text)
	return err
}

func describeModel(s *subject) map[string]any {
	type entry = map[string]any
	d := s.Describe()
	params := make([]entry, len(d.Params))
	for i, p := range d.Params {
		params[i] = entry{"name": p.Name, "meaning": p.Meaning, "range": p.Domain.String(), "value": s.params[i], "held": p.Held}
	}
	return entry{"model": s.name, "summary": s.variant.Summary, "params": params,
		"options": mapped(s.variant.Options, func(o core.Option) entry {
			return entry{"name": o.Name, "meaning": o.Meaning, "value": s.options[o.Name], "choices": list(o.Choices)}
		}),
		"series": mapped(d.Series, func(r core.Role) entry { return entry{"name": r.Name, "meaning": r.Meaning} }),
		"states": mapped(d.States, func(x core.State) entry {
			return entry{"name": x.Name, "meaning": x.Meaning, "non_negative": x.NonNegative}
		}),
		"restrictions": mapped(d.Restrictions, func(r core.Restriction) entry {
			return entry{"name": r.Name, "formula": r.Formula, "imposed": !r.Advisory}
		})}
}

func (a *app) printModel(s *subject) {
	d := s.Describe()
	a.printf("%s: %s\n\n", s.name, s.variant.Summary)
	params := newTable("<parameter", "default", "<range", "<meaning")
	if s.file != nil {
		(*params)[0][1] = "value"
	}
	for i, p := range d.Params {
		domain := p.Domain.String()
		if p.Domain == core.Real {
			domain = "any"
		}
		params.add(p.Name, digits(s.params[i], 6), domain, p.Meaning+when(p.Held, " (a fit holds it)"))
	}
	states := newTable("<state", "<meaning")
	for _, x := range d.States {
		states.add(x.Name, x.Meaning+when(x.NonNegative, ", never negative"))
	}
	series := newTable("<series", "<meaning")
	for _, r := range d.Series {
		series.add(r.Name, r.Meaning)
	}
	options := newTable("<option", "<value", "<meaning")
	for _, o := range s.variant.Options {
		options.add(o.Name, fmt.Sprint(s.options[o.Name]), o.Meaning+when(o.Choices != nil, ": "+spell.List(o.Choices)))
	}
	restrictions := newTable("<restriction", "<condition")
	for _, r := range d.Restrictions {
		restrictions.add(r.Name, r.Formula+when(r.Advisory, " (a breach is a warning)"))
	}
	a.print(params)
	for _, t := range []*table{states, series, options, restrictions} {
		if len(*t) > 1 {
			a.printf("\n")
			a.print(t)
		}
	}
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}
