package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// macroFlags are those that give a model its series other than yields.
type macroFlags struct {
	file, surveys string
	series, first []string
}

func (f *macroFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.file, "macro", "", "`file` of other series, for the models that need them")
	flags.StringArrayVar(&f.series, "series", nil, "bind a column of --macro, as `[role=]column[:transform]`; transforms are log, diff, growth, +N, -N, *N")
	flags.StringVar(&f.surveys, "surveys", "", "`file` of forecasters' expected short rates, as noisy observations of the model's own")
	flags.StringSliceVar(&f.first, "first", nil, "ignore a maturity before a date, as `maturity=date`: 30Y=1996")
}

// source reads the flags that name and choose data.
func (p *parser) source(f *dataFlags, files []string) host.Source {
	options, err := f.resolve()
	source := host.Source{Files: files, Options: keep(p, options, err), Macro: f.macro.file, Series: f.macro.series, Surveys: f.macro.surveys, First: map[float64]time.Time{}}
	pairs, err := setting.Pairs("first", f.macro.first)
	for label, text := range keep(p, pairs, err) {
		source.First[p.time("first", label)] = p.date("first", text)
	}
	return source
}
