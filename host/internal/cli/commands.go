package cli

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tenor-rates/tenor/host/internal/present"
)

// flagEntry tells a driving program how to write a flag.
type flagEntry struct {
	Type string `json:"type"`
	// Takes is the word that stands for the value in the help, such as file or name=value.
	Takes string `json:"takes"`
}

func (a *app) commandsCommand() *cobra.Command {
	return &cobra.Command{
		Use: "commands", Short: "List every command's flags as JSON, for programs that drive tenor", Args: needs(0, 0), Hidden: true,
		RunE: a.run(func(command *cobra.Command, _ []string) error {
			all := map[string]map[string]flagEntry{}
			listFlags(command.Root(), all)
			return present.JSON(a.out, all)
		}),
	}
}

// listFlags adds the commands that do work, by names such as "fit" and "plugin new".
func listFlags(parent *cobra.Command, all map[string]map[string]flagEntry) {
	for _, command := range parent.Commands() {
		if !command.IsAvailableCommand() || command.Name() == "completion" {
			continue
		}
		if command.HasSubCommands() {
			listFlags(command, all)
			continue
		}
		flags := map[string]flagEntry{}
		add := func(f *pflag.Flag) {
			takes, _ := pflag.UnquoteUsage(f)
			flags[f.Name] = flagEntry{f.Value.Type(), takes}
		}
		command.LocalFlags().VisitAll(add)
		command.InheritedFlags().VisitAll(add)
		_, name, _ := strings.Cut(command.CommandPath(), " ")
		all[name] = flags
	}
}
