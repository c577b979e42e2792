package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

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
	Gaps       []dataGap       `json:"gaps"`
	Maturities []float64       `json:"maturities"`
	Count      []int           `json:"count"`
	Mean       []number        `json:"mean"`
	SD         []number        `json:"sd"`
	Min        []number        `json:"min"`
	Max        []number        `json:"max"`
	Volatility []number        `json:"volatility"`
	Notes      []string        `json:"notes"`
	Warnings   []string        `json:"warnings"`
}

type dataGap struct {
	From string `json:"from"`
	To   string `json:"to"`
}

func (a *app) dataCommand() *cobra.Command {
	var flags dataFlags
	var asCSV bool
	command := &cobra.Command{
		Use: "data FILE...", Short: "Show how yield files are read", Args: needs(1, -1),
		Long: `Show how yield files are read: layout, dates, units, quote type, gaps and statistics by maturity.
Files may be delimited text or xlsx, plain, in gzip or in zip; - is standard input. Several are merged by date.`,
		Example: "  tenor data yields.csv --from 2000 --every month\n  tenor data DGS1.csv DGS2.csv DGS5.csv --csv > zeros.csv\n  tenor data export.txt --columns date,3M,-,10Y",
		RunE: a.run(func(_ *cobra.Command, args []string) error {
			if asCSV && a.json {
				return core.Invalidf("--csv and --json both choose the output; give one")
			}
			data, err := a.read(&flags, args)
			if err != nil {
				return err
			}
			if asCSV {
				return dataio.WritePanel(a.out, data.Panel, "continuously compounded zero yields")
			}
			result := describeData(data)
			return a.emit(result, func() { a.printData(data, result) })
		}),
	}
	flags.add(command)
	command.Flags().BoolVar(&asCSV, "csv", false, "print the cleaned panel: continuously compounded zero yields in decimals")
	return command
}

func describeData(data *dataio.Data) dataResult {
	panel := data.Panel
	s := panel.Summary()
	highest := slices.Clone(s.Min)
	for _, yields := range panel.Yields {
		for i, y := range yields {
			if y > highest[i] {
				highest[i] = y
			}
		}
	}
	files := mapped(data.Sources, func(s dataio.Source) dataio.Source {
		s.Ignored, s.Assumed = list(s.Ignored), list(s.Assumed)
		return s
	})
	gaps := mapped(data.Gaps, func(g dataio.Gap) dataGap { return dataGap{g.From.Format(time.DateOnly), g.To.Format(time.DateOnly)} })
	return dataResult{Files: files, Gaps: gaps, Max: scaled(highest, 1), Dates: len(panel.Dates), First: panel.Date(0), Last: panel.Date(len(panel.Dates) - 1),
		Frequency: data.Frequency, Maturities: panel.Maturities, Mean: scaled(s.Mean, 1), SD: scaled(s.SD, 1), Min: scaled(s.Min, 1),
		Count:      mapped(estimate.CompareYields(panel.Yields, panel.Yields), func(e estimate.Errors) int { return e.Count }),
		Volatility: scaled(s.Volatility, 1), Notes: list(data.Notes), Warnings: list(data.Warnings)}
}

func sampleLine(panel *core.Panel) string {
	return fmt.Sprintf("%d dates from %s to %s, %d maturities", len(panel.Dates), panel.Date(0), panel.Date(len(panel.Dates)-1), len(panel.Maturities))
}

func (a *app) printData(data *dataio.Data, r dataResult) {
	for _, s := range r.Files {
		a.printf("%s\n  layout:  %s\n  dates:   %s\n  values:  %s\n", s.Name, s.Layout, s.Dates, s.Taken())
		if len(s.Ignored) > 0 {
			a.printf("  ignored: %s\n", firstFew(s.Ignored))
		}
	}
	gaps := mapped(r.Gaps, func(g dataGap) string { return g.From + " to " + g.To })
	a.printf("\n%s; %s\nTime step: %s\nLong gaps: %s\n\n", sampleLine(data.Panel), r.Frequency, data.Step, cmp.Or(firstFew(gaps), "none"))
	a.printf("Continuously compounded zero yields:\n")
	t := newTable("maturity", "values", "missing", "mean %", "sd %", "min %", "max %", "volatility bp/yr")
	for i, m := range r.Maturities {
		t.add(core.MaturityLabel(m), strconv.Itoa(r.Count[i]), strconv.Itoa(r.Dates-r.Count[i]),
			fixed(100*r.Mean[i], 3), fixed(100*r.SD[i], 3), fixed(100*r.Min[i], 3), fixed(100*r.Max[i], 3), fixed(bp*r.Volatility[i], 1))
	}
	a.print(t)
}

// firstFew shortens a list that --json gives in full.
func firstFew(items []string) string {
	const most = 8
	if len(items) <= most {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
}
