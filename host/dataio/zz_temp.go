package dataio

import (
	"encoding/csv"
	"os"
	"time"

	"github.com/tenor-rates/tenor/core"
)

type SeriesFile struct {
	Dates  []time.Time
	Series []core.Series
}

func ReadSeries(path string, _ Options) (*SeriesFile, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	rows, _ := csv.NewReader(f).ReadAll()
	s := &SeriesFile{}
	for _, n := range rows[0][1:] {
		s.Series = append(s.Series, core.Series{Name: n})
	}
	for _, r := range rows[1:] {
		d, _ := time.Parse(time.DateOnly, r[0])
		s.Dates = append(s.Dates, d)
		for i := range s.Series {
			v, _ := parseCell(r[i+1])
			s.Series[i].Values = append(s.Series[i].Values, v)
		}
	}
	return s, nil
}
