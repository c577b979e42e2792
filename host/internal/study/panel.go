package study

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
)

// storedPanel is a panel as JSON. A job thus needs neither the data files nor the flags that read them.
type storedPanel struct {
	Dates      []string       `json:"dates"`
	Maturities []float64      `json:"maturities"`
	Steps      []float64      `json:"steps"`
	Yields     [][]Number     `json:"yields"`
	Series     []storedSeries `json:"series,omitempty"`
}

type storedSeries struct {
	Name   string   `json:"name"`
	Values []Number `json:"values"`
}

func encodePanel(panel *core.Panel) ([]byte, error) {
	stored := storedPanel{Maturities: panel.Maturities, Steps: panel.Steps}
	for t, row := range panel.Yields {
		stored.Dates, stored.Yields = append(stored.Dates, panel.Date(t)), append(stored.Yields, convert[Number](row))
	}
	for _, s := range panel.Series {
		stored.Series = append(stored.Series, storedSeries{s.Name, convert[Number](s.Values)})
	}
	return json.Marshal(stored)
}

func decodePanel(text []byte) (*core.Panel, error) {
	var stored storedPanel
	if err := json.Unmarshal(text, &stored); err != nil {
		return nil, err
	}
	panel := &core.Panel{Maturities: stored.Maturities, Steps: stored.Steps}
	for _, day := range stored.Dates {
		date, err := time.Parse(time.DateOnly, day)
		if err != nil {
			return nil, err
		}
		panel.Dates = append(panel.Dates, date)
	}
	for _, row := range stored.Yields {
		panel.Yields = append(panel.Yields, convert[float64](row))
	}
	for _, s := range stored.Series {
		panel.Series = append(panel.Series, core.Series{Name: s.Name, Values: convert[float64](s.Values)})
	}
	return panel, panel.Validate()
}

// Shape keeps a panel's dates, maturities and gaps, and sets its values to zero. A simulation study
// needs no more, so its folder holds no licensed data, and revised data does not keep it from resuming.
func Shape(panel *core.Panel) *core.Panel {
	blank := func(values []float64) []float64 {
		out := slices.Clone(values)
		for i, v := range out {
			if core.Real.Contains(v) {
				out[i] = 0
			}
		}
		return out
	}
	shape := &core.Panel{Dates: panel.Dates, Maturities: panel.Maturities, Steps: panel.Steps}
	for _, row := range panel.Yields {
		shape.Yields = append(shape.Yields, blank(row))
	}
	for _, s := range panel.Series {
		shape.Series = append(shape.Series, core.Series{Name: s.Name, Values: blank(s.Values)})
	}
	return shape
}
