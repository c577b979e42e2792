package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host"
)

func addSetFlag(command *cobra.Command, settings *[]string) {
	command.Flags().StringSliceVar(settings, "set", nil, "set a model's option, as `option=value`; tenor describe lists them")
}

// open opens a command's MODEL, once its flags have parsed. settings are those of --set.
func (a *app) open(p *parser, name string, settings ...string) (*host.Model, error) {
	options := p.options(settings)
	if p.err != nil {
		return nil, p.err
	}
	model, err := a.host.Open(name)
	if err != nil {
		return nil, err
	}
	return model.With(options)
}

// data starts to read a command's yields. It is nil with no files, or after an error in the flags.
func (a *app) data(p *parser, flags *dataFlags, files []string) *host.Data {
	if source := p.source(flags, files); p.err == nil && len(files) > 0 {
		return a.host.Read(source)
	}
	return nil
}

// completeModel offers model names for the first argument, and files otherwise.
func (a *app) completeModel(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	catalog, err := a.host.Catalog()
	if err != nil || len(args) > 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	var names []string
	for _, name := range catalog.Names {
		if !strings.HasPrefix(name, typed) && !strings.HasPrefix(typed, name+":") {
			continue
		}
		if family, err := a.host.Family(name); err == nil {
			for _, v := range family.Variants {
				names = append(names, cobra.CompletionWithDesc(name+":"+v.Name, v.Summary))
			}
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}
