package surveyfile

import (
	"math"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
	"github.com/tenor-rates/tenor/internal/spell"
)

// plainColumns are the columns of the plain layout beside the dates. Only the last may be missing.
var plainColumns = [...]struct {
	name  string
	words heading.Vocabulary
}{
	{"from", heading.Words("from|start")},
	{"to", heading.Words("to|end")},
	{"tenor", heading.Words("tenor|maturity")},
	{"percent", heading.Words("percent|pct|forecast|rate|value|mean|median")},
	{"noise_bp", heading.Words("noise bp|noise bps")},
}

var (
	horizonWords = heading.Words("horizon|ahead")
	medianWords  = heading.Words("median") // a mean is closer to the model's expectation
)

// findPlainColumns returns the place of each of [plainColumns], with -1 for no noise.
func (t *table) findPlainColumns() (places [len(plainColumns)]int, err error) {
	var taken []int
	horizons := t.Headed(horizonWords.In)
	isOneDay := len(horizons) == 1 && t.Headed(slices.Concat(plainColumns[0].words, plainColumns[1].words).In) == nil
	for i, wanted := range plainColumns {
		if i < 2 && isOneDay { // a horizon is both from and to
			places[i], taken = horizons[0], horizons
			continue
		}
		free := t.Unread(taken...)
		found := slices.DeleteFunc(slices.Clone(free), func(c int) bool {
			return !strings.EqualFold(t.Name(c), wanted.name)
		})
		if len(found) == 0 {
			found = slices.DeleteFunc(free, func(c int) bool { return !wanted.words.In(t.Name(c)) || t.HoldsDates(c) })
		}
		if len(found) == 2 && medianWords.In(t.Name(found[0])) != medianWords.In(t.Name(found[1])) {
			found = slices.DeleteFunc(found, func(c int) bool { return medianWords.In(t.Name(c)) })
		}
		switch {
		case len(found) == 1:
			places[i], taken = found[0], append(taken, found[0])
		case len(found) > 1:
			return places, core.Invalidf("any of %s could be the column %s; give just one of them that heading",
				t.List(found), wanted.name)
		case i == len(plainColumns)-1:
			places[i] = -1
		case t.Headings == nil:
			return places, tablefile.Absentf("%s has no headings above it; %s", t.Grid.Place(t.First), layouts)
		default:
			return places, tablefile.Absentf("none of its headings (%s) is %q; %s",
				t.List(t.Unread()), wanted.name, layouts)
		}
	}
	return places, nil
}

// readPlain reads a forecast a row: of the mean of the tenor yield between from and to ahead.
func (t *table) readPlain() error {
	places, err := t.findPlainColumns()
	if err != nil {
		return err
	}
	percent, noise := places[3], places[4]
	var noiseField []tablefile.Field
	if noise >= 0 {
		noiseField = append(noiseField, t.Field(noise, &cell.Style{}))
	}
	rows, err := t.scan([]int{percent}, noiseField...)
	if err != nil {
		return err
	}
	var times [3][]float64
	for i := range times {
		if times[i], err = t.readTimes(rows, places[i]); err != nil {
			return err
		}
	}
	var empty []string
	for i, r := range rows {
		kind := plainKind(times[0][i], times[1][i], times[2][i])
		if noise >= 0 && r.Values[1] > 0 {
			kind.Noise = r.Values[1] / 1e4
		}
		if kind.To < kind.From || kind.Tenor == 0 || noise >= 0 && r.Values[1] <= 0 {
			return core.Invalidf("%s: to must not come before from, and tenor and any noise_bp must be above 0",
				t.Grid.Place(r.Origin))
		}
		if math.IsNaN(r.Values[0]) {
			empty = append(empty, t.Grid.Place(r.Origin))
		}
		if err := t.add(r, kind, r.Date, r.Values[0]/100); err != nil {
			return err
		}
	}
	if empty != nil {
		t.Notef("left out %s with no forecast: %s", spell.Count(len(empty), "row"), cell.List(empty))
	}
	t.ReportUnread(&t.Remarks, places[:]...)
	return nil
}

func (t *table) readTimes(rows []tablefile.Row, column int) ([]float64, error) {
	times, err := t.Times(rows, column, "")
	if err != nil || t.TimeUnit(column) != "" {
		return times.Years, err
	}
	return times.Years, times.Doubt("times in column "+cell.Clip(t.Name(column)), "write them as 3M or 10Y", &t.Remarks)
}

func plainKind(from, to, tenor float64) estimate.Survey {
	labels := core.MaturityLabels([]float64{tenor, from, to})
	kind := estimate.Survey{Name: labels[0] + "_in_" + labels[1], From: from, To: to, Tenor: tenor}
	if to > from {
		kind.Name += "_to_" + labels[2]
	}
	return kind
}
