// Package scenariofile streams scenarios to CSV or Parquet: a row for each scenario and time, with
// the yields as decimals and, under Q, the discount factor.
package scenariofile

import (
	"context"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/atomicfile"
)

// maxChunkValues bounds memory, since a chunk of paths is held whole to write it path by path.
const maxChunkValues = 20_000_000

// Write chooses the format by the path's extension.
func Write(ctx context.Context, path string, s *analysis.Scenarios, plan analysis.ScenarioPlan) error {
	names := append([]string{"scenario", "time"}, core.MaturityLabels(plan.Maturities)...)
	if plan.Measure == simulate.Q {
		names = append(names, "discount")
	}
	if most := maxChunkValues / analysis.ScenarioChunk; len(names)*len(plan.Times) > most {
		return core.Invalidf("a scenario would have over %d values; use fewer dates or maturities", most)
	}
	write, known := map[string]func(context.Context, io.Writer, source) error{".csv": writeCSV, ".parquet": writeParquet}[strings.ToLower(filepath.Ext(path))]
	if !known {
		return core.Invalidf("%s must end in .csv or .parquet", path)
	}
	return atomicfile.WriteNamed(path, func(w io.Writer) error { return write(ctx, w, source{s, plan.Times, names}) })
}

type source struct {
	scenarios *analysis.Scenarios
	times     []float64
	names     []string
}

// rows runs a chunk, and lays it out path by path.
func (s source) rows(p *analysis.Paths) ([]float64, error) {
	width := len(s.names)
	values := make([]float64, p.Count*len(s.times)*width)
	for t, time := range s.times {
		snap, err := p.Next()
		if err != nil {
			return nil, err
		}
		for path, yields := range snap.Yields {
			row := values[(path*len(s.times)+t)*width:][:width]
			row[0], row[1] = float64(p.First+path+1), s.scenarios.Term(time)
			if copy(row[2:], yields); snap.Discounts != nil {
				row[width-1] = snap.Discounts[path]
			}
		}
	}
	return values, nil
}

func writeCSV(ctx context.Context, w io.Writer, s source) error {
	if _, err := io.WriteString(w, strings.Join(s.names, ",")+"\n"); err != nil {
		return err
	}
	return analysis.Stream(ctx, s.scenarios, func(p *analysis.Paths) ([]byte, error) {
		values, err := s.rows(p)
		text := make([]byte, 0, 11*len(values))
		for row := range slices.Chunk(values, len(s.names)) {
			for _, v := range row {
				text = append(appendDecimal(text, v), ',')
			}
			text[len(text)-1] = '\n'
		}
		return text, err
	}, func(text []byte) error {
		_, err := w.Write(text)
		return err
	})
}

// appendDecimal writes eight decimals, a ten-thousandth of a basis point, less trailing zeros. It is
// several times faster than strconv, which would be most of the work.
func appendDecimal(text []byte, v float64) []byte {
	const unit = 1e8
	if !(math.Abs(v) < 1e10) {
		return strconv.AppendFloat(text, v, 'g', -1, 64)
	}
	scaled := uint64(math.Abs(v)*unit + 0.5)
	if v < 0 && scaled > 0 {
		text = append(text, '-')
	}
	if text = strconv.AppendUint(text, scaled/unit, 10); scaled%unit == 0 {
		return text
	}
	point := len(text)
	text = strconv.AppendUint(text, unit+scaled%unit, 10)
	for text[point] = '.'; text[len(text)-1] == '0'; {
		text = text[:len(text)-1]
	}
	return text
}
