package cli

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/dataio"
)

type dataResult struct {
	Files      []dataio.Source `json:"files"`
	Dates      int             `json:"dates"`
	First      string          `json:"first"`
	Last       string          `json:"last"`
	Frequency  string          `json:"frequency"`
	Maturities []float64       `json:"maturities"`
	Count      []int           `json:"count"`
	Mean       []number        `json:"mean"`
	SD         []number        `json:"sd"`
	Min        []number        `json:"min"`
	Volatility []number        `json:"volatility"`
	Notes      []string        `json:"notes"`
	Warnings   []string        `json:"warnings"`
}

func (a *app) dataCommand() *cobra.Command {
	var flags dataFlags
	command := &cobra.Command{
		Use: "data FILE...", Short: "Show how yield files are read", Args: needs(1, -1),
		Example: "  tenor data yields.csv --from 2000 --every month",
		RunE: a.run(func(_ *cobra.Command, args []string) error {
			data, err := a.read(&flags, args)
			if err != nil {
				return err
			}
			result := describeData(data)
			return a.emit(result, func() { a.printData(data, result) })
		}),
	}
	flags.add(command)
	return command
}

func describeData(data *dataio.Data) dataResult {
	panel := data.Panel
	s := panel.Summary()
	return dataResult{Files: data.Sources, Dates: len(panel.Dates), First: panel.Date(0), Last: panel.Date(len(panel.Dates) - 1),
		Frequency: data.Frequency, Maturities: panel.Maturities, Mean: scaled(s.Mean, 1), SD: scaled(s.SD, 1), Min: scaled(s.Min, 1),
		Count:      mapped(estimate.CompareYields(panel.Yields, panel.Yields), func(e estimate.Errors) int { return e.Count }),
		Volatility: scaled(s.Volatility, 1), Notes: list(data.Notes), Warnings: list(data.Warnings)}
}

func sampleLine(panel *core.Panel) string {
	return fmt.Sprintf("%d dates from %s to %s, %d maturities", len(panel.Dates), panel.Date(0), panel.Date(len(panel.Dates)-1), len(panel.Maturities))
}

func (a *app) printData(data *dataio.Data, r dataResult) {
	for _, s := range r.Files {
		a.printf("%s: %s; %s yields in %s, %s compounding\n", s.Name, s.Layout, s.Quote, s.Units, s.Compounding)
		if s.Ignored != nil {
			a.printf("  ignored: %s\n", strings.Join(s.Ignored, ", "))
		}
	}
	a.printf("%s; %s\nTime step: %s\n\n", sampleLine(data.Panel), r.Frequency, data.Step)
	t := newTable("maturity", "values", "missing", "mean %", "sd %", "min %", "volatility bp/yr")
	for i, m := range r.Maturities {
		t.add(core.MaturityLabel(m), strconv.Itoa(r.Count[i]), strconv.Itoa(r.Dates-r.Count[i]),
			fixed(100*r.Mean[i], 3), fixed(100*r.SD[i], 3), fixed(100*r.Min[i], 3), fixed(bp*r.Volatility[i], 1))
	}
	a.print(t)
}
