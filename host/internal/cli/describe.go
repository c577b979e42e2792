package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/internal/spell"
)

func (a *app) describeCommand() *cobra.Command {
	var settings []string
	var asFile bool
	command := &cobra.Command{
		Use: "describe MODEL", Short: "Show a model's parameters, states, options and restrictions", Args: needs(1, 1),
		Example:           "  tenor describe afns:0 --set dynamics=full\n  tenor describe cir:2 --toml > start.toml",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(_ *cobra.Command, args []string) error {
			s, err := a.open(new(parser), args[0], settings...)
			if err != nil {
				return err
			}
			if asFile {
				return a.printModelFile(s)
			}
			return a.emit(describeModel(s), func() { a.printModel(s, host.IsModelFile(args[0])) })
		}),
	}
	addSetFlag(command, &settings)
	command.Flags().BoolVar(&asFile, "toml", false, "print a model file to start from")
	return command
}

func (a *app) printModelFile(s *host.Model) error {
	if a.json {
		return core.Invalidf("give --toml or --json, not both")
	}
	text, err := s.Template()
	a.printf("%s", text)
	return err
}

func describeModel(s *host.Model) map[string]any {
	type entry = map[string]any
	d := s.Describe()
	params := make([]entry, len(d.Params))
	for i, p := range d.Params {
		params[i] = entry{"name": p.Name, "meaning": p.Meaning, "range": p.Domain.String(), "value": s.Params()[p.Name], "held": p.Held}
	}
	return entry{"model": s.Name(), "summary": s.Variant().Summary, "params": params,
		"options": mapped(s.Variant().Options, func(o core.Option) entry {
			return entry{"name": o.Name, "meaning": o.Meaning, "value": s.Options()[o.Name], "choices": list(o.Choices)}
		}),
		"series": mapped(d.Series, func(r core.Role) entry { return entry{"name": r.Name, "meaning": r.Meaning} }),
		"states": mapped(d.States, func(x core.State) entry {
			return entry{"name": x.Name, "meaning": x.Meaning, "non_negative": x.NonNegative}
		}),
		"restrictions": mapped(d.Restrictions, func(r core.Restriction) entry {
			return entry{"name": r.Name, "formula": r.Formula, "imposed": !r.Advisory}
		})}
}

func (a *app) printModel(s *host.Model, saved bool) {
	d := s.Describe()
	a.printf("%s: %s\n\n", s.Name(), s.Variant().Summary)
	params := present.NewTable("<parameter", "default", "<range", "<meaning")
	if saved {
		(*params)[0][1] = "value"
	}
	for _, p := range d.Params {
		domain := p.Domain.String()
		if p.Domain == core.Real {
			domain = "any"
		}
		params.Add(p.Name, present.Digits(s.Params()[p.Name], 6), domain, p.Meaning+present.When(p.Held, " (a fit holds it)"))
	}
	states := present.NewTable("<state", "<meaning")
	for _, x := range d.States {
		states.Add(x.Name, x.Meaning+present.When(x.NonNegative, ", never negative"))
	}
	series := present.NewTable("<series", "<meaning")
	for _, r := range d.Series {
		series.Add(r.Name, r.Meaning)
	}
	options := present.NewTable("<option", "<value", "<meaning")
	for _, o := range s.Variant().Options {
		options.Add(o.Name, fmt.Sprint(s.Options()[o.Name]), o.Meaning+present.When(o.Choices != nil, ": "+spell.List(o.Choices)))
	}
	restrictions := present.NewTable("<restriction", "<condition")
	for _, r := range d.Restrictions {
		restrictions.Add(r.Name, r.Formula+present.When(r.Advisory, " (a breach is a warning)"))
	}
	a.print(params)
	for _, t := range []*present.Table{states, series, options, restrictions} {
		if len(*t) > 1 {
			a.printf("\n")
			a.print(t)
		}
	}
}
