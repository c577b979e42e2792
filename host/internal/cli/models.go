package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host/internal/present"
)

type modelEntry struct {
	Model   string `json:"model"`
	Summary string `json:"summary"`
}

func (a *app) modelsCommand() *cobra.Command {
	return &cobra.Command{
		Use: "models", Short: "List the models of every installed plugin", Args: needs(0, 0),
		RunE: a.run(func(_ *cobra.Command, _ []string) error {
			entries := []modelEntry{}
			families, err := a.host.Families()
			for _, f := range families {
				for _, v := range f.Variants {
					entries = append(entries, modelEntry{f.Name + ":" + v.Name, v.Summary})
				}
			}
			if len(entries) == 0 {
				return err
			}
			return errors.Join(a.emit(map[string]any{"models": entries}, func() { a.printModels(entries) }), err)
		}),
	}
}

// printModels gives one line to a series of variants with the same summary.
func (a *app) printModels(entries []modelEntry) {
	t := present.NewTable("<model", "<summary")
	for first := 0; first < len(entries); {
		last := first
		for last+1 < len(entries) && entries[last+1].Summary == entries[first].Summary {
			last++
		}
		name := entries[first].Model
		if last > first {
			name += " to " + entries[last].Model
		}
		t.Add(name, entries[first].Summary)
		first = last + 1
	}
	a.print(t)
}
