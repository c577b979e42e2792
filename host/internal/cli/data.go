package cli

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/present"
)

func (a *app) dataCommand() *cobra.Command {
	var flags dataFlags
	var asCSV bool
	command := &cobra.Command{
		Use: "data FILE...", Short: "Show how yield files are read", Args: needs(1, -1),
		Long: `Show how yield files are read: layout, dates, units, quote type, gaps and statistics by maturity.
Files may be delimited text or xlsx, plain, in gzip or in zip; - is standard input. Several are merged by date.`,
		Example: "  tenor data yields.csv --from 2000 --every month\n  tenor data DGS1.csv DGS2.csv DGS5.csv --csv > zeros.csv\n  tenor data export.txt --columns date,3M,-,10Y",
		RunE: a.run(func(command *cobra.Command, args []string) error {
			if asCSV && a.json {
				return core.Invalidf("--csv and --json both choose the output; give one")
			}
			var p parser
			source := a.data(&p, &flags, args)
			if p.err != nil {
				return p.err
			}
			data, err := source.Yields()
			if err != nil {
				return err
			}
			a.unused(command, "tenor data shows only yields; tenor fit reads the rest", "macro", "series", "surveys")
			if asCSV {
				a.unused(command, "the panel holds dates, not steps", "dt")
				return dataio.WritePanel(a.out, data.Panel, "continuously compounded zero yields")
			}
			result, err := source.Summary()
			if err != nil {
				return err
			}
			return a.emit(result, func() { a.printData(data, result) })
		}),
	}
	flags.add(command)
	command.Flags().BoolVar(&asCSV, "csv", false, "print the cleaned panel: continuously compounded zero yields in decimals")
	return command
}

func (a *app) printData(data *dataio.Data, r *host.DataSummary) {
	for _, s := range r.Files {
		a.printf("%s\n  layout:  %s\n  dates:   %s\n  values:  %s\n", s.Name, s.Layout, s.Dates, s.Taken())
		if len(s.Ignored) > 0 {
			a.printf("  ignored: %s\n", firstFew(s.Ignored))
		}
	}
	gaps := mapped(r.Gaps, func(g host.DataGap) string { return g.From + " to " + g.To })
	a.printf("\n%s; %s\nTime step: %s\nLong gaps: %s\n\n", present.Sample(data.Panel), r.Frequency, data.Step, cmp.Or(firstFew(gaps), "none"))
	a.printf("Continuously compounded zero yields:\n")
	t := present.NewTable("maturity", "values", "missing", "mean %", "sd %", "min %", "max %", "volatility bp/yr")
	for i, m := range r.Maturities {
		t.Add(core.MaturityLabel(m), strconv.Itoa(r.Count[i]), strconv.Itoa(r.Dates-r.Count[i]),
			present.Fixed(100*r.Mean[i], 3), present.Fixed(100*r.SD[i], 3), present.Fixed(100*r.Min[i], 3), present.Fixed(100*r.Max[i], 3), present.Fixed(bp*r.Volatility[i], 1))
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
