package host

import (
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/host/dataio"
)

// DataSummary is how yields were read, and their statistics by maturity.
type DataSummary struct {
	Files      []dataio.Source `json:"files"`
	Taken      string          `json:"taken"`
	Dates      int             `json:"dates"`
	First      string          `json:"first"`
	Last       string          `json:"last"`
	Frequency  string          `json:"frequency"`
	Gaps       []DataGap       `json:"gaps"`
	Maturities []float64       `json:"maturities"`
	Count      []int           `json:"count"`
	Mean       []Number        `json:"mean"`
	SD         []Number        `json:"sd"`
	Min        []Number        `json:"min"`
	Max        []Number        `json:"max"`
	Volatility []Number        `json:"volatility"`
	Notes      []string        `json:"notes"`
	Warnings   []string        `json:"warnings"`
}

// DataGap is a long stretch with no dates, between the two given.
type DataGap struct {
	From string `json:"from"`
	To   string `json:"to"`
}

// Summary describes the yields as they were read.
func (d *Data) Summary() (*DataSummary, error) {
	data, err := d.Yields()
	if err != nil {
		return nil, err
	}
	panel := data.Panel
	s := panel.Summary()
	highest, count := slices.Clone(s.Min), make([]int, len(panel.Maturities))
	for _, yields := range panel.Yields {
		for i, y := range yields {
			if !math.IsNaN(y) {
				highest[i], count[i] = max(highest[i], y), count[i]+1
			}
		}
	}
	files := mapped(data.Sources, func(s dataio.Source) dataio.Source {
		s.Ignored, s.Assumed = list(s.Ignored), list(s.Assumed)
		return s
	})
	gaps := mapped(data.Gaps, func(g dataio.Gap) DataGap { return DataGap{g.From.Format(time.DateOnly), g.To.Format(time.DateOnly)} })
	return &DataSummary{Files: files, Taken: data.Taken(), Dates: len(panel.Dates), First: panel.Date(0), Last: panel.Date(len(panel.Dates) - 1),
		Frequency: data.Frequency, Gaps: gaps, Maturities: panel.Maturities, Count: count, Mean: scaled(s.Mean, 1), SD: scaled(s.SD, 1), Min: scaled(s.Min, 1),
		Max: scaled(highest, 1), Volatility: scaled(s.Volatility, 1), Notes: list(data.Notes), Warnings: list(data.Warnings)}, nil
}
