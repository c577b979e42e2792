package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/internal/scaffold"
)

func (a *app) pluginCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "plugin", Short: "Write, check and list model plugins", Args: needs(0, 0),
		Long: "A plugin is a program that serves a family of models. It runs with your rights, so install only those that you trust.",
		RunE: func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	command.AddCommand(a.pluginNewCommand(), a.pluginCheckCommand(), a.pluginListCommand())
	return command
}

func (a *app) pluginNewCommand() *cobra.Command {
	var request scaffold.Request
	command := &cobra.Command{
		Use: "new NAME", Short: "Write a Go module that serves a one-factor model as NAME:1", Args: needs(1, 1),
		Example: "  tenor plugin new mine --dir mine --sdk ~/src/tenor",
		RunE: a.run(func(_ *cobra.Command, args []string) error {
			request.Name = args[0]
			module, err := scaffold.Write(request)
			if err != nil {
				return err
			}
			return a.emit(module, func() {
				a.printf("Wrote a plugin that serves %s:1. The model is in model.go. Next, in %s:\n\n", module.Name, module.Dir)
				for _, step := range module.Steps {
					a.printf("  %s\n", step)
				}
			})
		}),
	}
	command.Flags().StringVar(&request.Dir, "dir", "", "`folder` to write to (default: tenor-plugin-NAME)")
	command.Flags().StringVar(&request.SDK, "sdk", "", "`path` of a tenor checkout to build against, in place of the released module")
	return command
}

type pluginEntry struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	Path    string `json:"path"`
	SHA256  string `json:"sha256"`
	Pinned  bool   `json:"pinned"`
}

func (a *app) pluginListCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the installed plugins, with their versions and checksums", Args: needs(0, 0),
		RunE: a.run(func(_ *cobra.Command, _ []string) error {
			var entries []pluginEntry
			families, err := a.host.Families()
			for _, f := range families {
				sum, failure := f.SHA256()
				entries, err = append(entries, pluginEntry{f.Name, f.Version, f.Path, sum, f.Pinned}), errors.Join(err, failure)
			}
			if entries == nil {
				return err
			}
			catalog, _ := a.host.Catalog() // the families came from it
			return errors.Join(a.emit(map[string]any{"plugins": entries, "folders": catalog.Folders}, func() { a.printPlugins(entries) }), err)
		}),
	}
}

func (a *app) printPlugins(entries []pluginEntry) {
	t := present.NewTable("<plugin", "<version", "<pinned", "<sha256", "<path")
	for _, e := range entries {
		pinned := "no"
		if e.Pinned {
			pinned = "yes"
		}
		t.Add(e.Name, e.Version, pinned, e.SHA256, e.Path)
	}
	a.print(t)
}
