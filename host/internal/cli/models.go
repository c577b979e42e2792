package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/loader"
	"github.com/tenor-rates/tenor/internal/spell"
)

type modelEntry struct {
	Model   string `json:"model"`
	Summary string `json:"summary"`
}

func (a *app) modelsCommand() *cobra.Command {
	return &cobra.Command{
		Use: "models", Short: "List the models of every installed plugin", Args: needs(0, 0),
		RunE: a.run(func(command *cobra.Command, _ []string) error {
			entries := []modelEntry{}
			err := a.eachPlugin(command, func(p *loader.Plugin) error {
				for _, v := range p.Family.Variants {
					entries = append(entries, modelEntry{p.Name + ":" + v.Name, v.Summary})
				}
				return nil
			})
			if len(entries) == 0 {
				return err
			}
			return errors.Join(a.emit(map[string]any{"models": entries}, func() { a.printModels(entries) }), err)
		}),
	}
}

// eachPlugin visits every plugin that starts, and returns the failures of the rest.
func (a *app) eachPlugin(command *cobra.Command, visit func(*loader.Plugin) error) error {
	plugins, err := a.plugins()
	if err != nil {
		return err
	}
	if len(plugins.Names()) == 0 {
		return core.Invalidf("there is no plugin (%s*) in %s; install the plugins beside tenor, or set TENOR_PLUGIN_PATH", loader.Prefix, spell.List(plugins.Dirs()))
	}
	var failures []error
	for _, name := range plugins.Names() {
		p, err := plugins.Open(command.Context(), name)
		if err == nil {
			err = visit(p)
		}
		failures = append(failures, err)
	}
	return errors.Join(failures...)
}

// printModels gives one line to a series of variants with the same summary.
func (a *app) printModels(entries []modelEntry) {
	t := newTable("<model", "<summary")
	for first := 0; first < len(entries); {
		last := first
		for last+1 < len(entries) && entries[last+1].Summary == entries[first].Summary {
			last++
		}
		name := entries[first].Model
		if last > first {
			name += " to " + entries[last].Model
		}
		t.add(name, entries[first].Summary)
		first = last + 1
	}
	a.print(t)
}
