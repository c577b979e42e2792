package dataio

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
	"github.com/tenor-rates/tenor/host/dataio/internal/heading"
)

// longForm locates the columns of a table that has one observation a row.
type longForm struct{ key, value int }

// findLongForm looks for a column of maturities or codes, and one of values.
func (l *layout) findLongForm() (form longForm, found bool, err error) {
	top := topRows(l.grid)[:l.first]
	keys, values := l.names.columnsOf(maturityRole, top), l.names.columnsOf(yieldRole, top)
	if form.key = l.findKey(); keys != nil {
		form.key = keys[0]
	}
	if form.key < 0 || len(l.ownDates) > 1 {
		return form, false, nil
	}
	if values == nil {
		values = l.valueColumns(form.key)
	}
	if len(values) > 1 {
		var names []string
		for _, c := range values {
			names = append(names, l.name(c))
		}
		return form, false, withAdvice(core.Invalidf("it has a row for each date and maturity, but any of %s could hold the yields; head just one of them \"yield\"", listSome(names)),
			l.longFlag(longForm{form.key, values[0]}))
	}
	if len(values) == 0 {
		return form, false, nil
	}
	form.value = values[0]
	return form, true, nil
}

// findKey returns the column that names maturities most firmly, or -1.
func (l *layout) findKey() int {
	const named = heading.Code + 1
	key, best := -1, heading.None
	for c := range min(l.width, searchColumns) {
		if l.isDateColumn(c) {
			continue
		}
		rank, seen := heading.None, map[string]bool{}
		for _, cells := range l.sample() {
			if text := at(cells, c); !seen[text] {
				if r, ok := l.names.byHeading(text); ok && r.word == "" && (!cell.IsNumber(text) || heading.IsMaturity(l.name(c))) {
					rank = named
				}
				rank, seen[text] = max(rank, heading.Read(text).Rank), true
			}
		}
		if rank > best && (rank > heading.Bare || heading.IsMaturity(l.name(c))) {
			key, best = c, rank
		}
	}
	return key
}

// valueColumns returns the columns that could hold the yields: one, if the table shows which.
func (l *layout) valueColumns(key int) (numeric []int) {
	for c := range min(l.width, searchColumns) {
		if c != key && !l.isDateColumn(c) && l.sampleValues(c) != nil && !heading.IsMaturity(l.name(c)) {
			numeric = append(numeric, c)
		}
	}
	for _, isOut := range []func(int) bool{
		func(c int) bool { return l.above(c) == nil },
		func(c int) bool { return l.followsKey(c, key) },
		func(c int) bool { return !heading.IsValue(l.name(c)) && !heading.IsClose(l.name(c)) },
	} {
		if left := slices.DeleteFunc(slices.Clone(numeric), isOut); len(left) > 0 {
			numeric = left
		}
	}
	return numeric
}

// followsKey reports whether a column is the same wherever a key comes again, as the maturity in years is.
func (l *layout) followsKey(column, key int) bool {
	first := map[string]string{}
	for _, cells := range l.sample() {
		if earlier, ok := first[at(cells, key)]; ok && earlier != at(cells, column) {
			return false
		}
		first[at(cells, key)] = at(cells, column)
	}
	return len(first) < len(l.sample())
}

func (l *layout) longFlag(form longForm) string {
	return l.placeFlag(func(c int) string {
		return cmp.Or(map[int]string{form.key: maturityRole, form.value: yieldRole}[c], skipRole)
	})
}

// longAdvice suggests --columns if dates repeat, as in a table with one yield a row that was not made out.
func (l *layout) longAdvice() string {
	dates := map[string]bool{}
	first := l.sample()[:min(len(l.sample()), searchRows/4)]
	for _, cells := range first {
		dates[at(cells, l.dateColumn)] = true
	}
	if 3*len(dates) > 2*len(first) || l.looksLikeYearAndMonth() {
		return ""
	}
	key, fewest := -1, len(l.sample())+1
	for c := range min(l.width, searchColumns) {
		texts := map[string]bool{}
		for _, cells := range l.sample() {
			texts[at(cells, c)] = true
		}
		if !l.isDateColumn(c) && len(texts) > 1 && len(texts) < fewest {
			key, fewest = c, len(texts)
		}
	}
	if key < 0 || l.valueColumns(key) == nil {
		return ""
	}
	if l.sampleValues(key) != nil {
		return l.longFlag(longForm{key, l.valueColumns(key)[0]})
	}
	var codes []column
	for _, cells := range l.sample() {
		if text := at(cells, key); !slices.ContainsFunc(codes, func(c column) bool { return c.name == text }) {
			codes = append(codes, column{name: text, Meaning: heading.Read(text)})
		}
	}
	return headingFlag(codes)
}

// constantText is what the columns that never change say, such as the name of the curve.
func (l *layout) constantText() (text string) {
	for c, first := range l.sample()[0] {
		if c < searchColumns && !slices.ContainsFunc(l.sample(), func(cells []string) bool { return at(cells, c) != first }) {
			text += first + "\n"
		}
	}
	return text
}

// readLong reads a table with one observation a row, and turns it into one with a row for each date.
func (t *table) readLong(l *layout, form longForm, o Options) (*selection, error) {
	observations, dates, err := l.scan([]field{{form.value, l.name(form.value), &t.style}}, &t.remarks)
	if err != nil {
		return nil, err
	}
	t.source.Layout, t.source.Dates = l.describe("a row for each date and maturity"), dates
	columns, keys, err := l.readKeys(form, observations)
	if err != nil {
		return nil, err
	}
	advice := func(columns []column) string { return headingFlag(worthNaming(columns)) }
	if !l.isPlaced() && !t.applyNaming(l.names, columns, func(c column) []string { return []string{c.name} }) && l.names.namesSeries() {
		return nil, withAdvice(errNotNamed, advice(columns))
	}
	s, err := t.selectColumns(columns, l.name(form.value)+"\n"+l.title+l.constantText(), cmp.Or(heading.StatedUnit(l.name(form.key)), heading.TitleUnit(l.title)), o)
	if err != nil {
		return nil, withAdvice(err, advice(columns))
	}
	for c := range l.width {
		if !l.isDateColumn(c) && c != form.key && c != form.value && l.above(c) != nil {
			s.ignored = append(s.ignored, cell.Clip(l.name(c)))
		}
	}
	samples := map[int][]float64{}
	for i := 0; i < len(keys) && s.doubtful != nil; i++ {
		samples[keys[i]] = append(samples[keys[i]], observations[i].values[0])
	}
	s.values, s.advice = func(c column) []float64 { return samples[c.index] }, advice
	if err := t.pivot(observations, keys, s.all()); err != nil {
		return nil, err
	}
	return s, sortRows(t.rows, t.grid)
}

// readKeys returns the distinct keys as columns, and the index of each observation's.
func (l *layout) readKeys(form longForm, observations []row) (columns []column, keys []int, err error) {
	const mostKeys = 10 * maxMaturities
	indexes := map[string]int{}
	var cells []string
	for _, r := range observations {
		cells = l.grid.Row(r.origin, cells)
		text := at(cells, form.key)
		index, known := indexes[cell.Fold(text)]
		if text == "" && !math.IsNaN(r.values[0]) {
			return nil, nil, core.Invalidf("%s: the maturity is missing; fill it in", l.grid.CellPlace(r.origin, form.key, cell.Clip(l.name(form.key))))
		}
		if !known {
			if index = len(columns); index == mostKeys {
				return nil, nil, core.Invalidf("it has more than the limit of %d series; keep the yields only", mostKeys)
			}
			c := column{index: index, name: text, Meaning: heading.Read(text)}
			c.describe(heading.Describe(text))
			for other, beside := range cells[:min(len(cells), searchColumns)] {
				if other != form.key && c.Rank != heading.Code && !isValueOrMark(beside) { // such as a country
					curve := heading.Describe(beside).Curve
					curve.Market = heading.Market(beside)
					c.describe(heading.Convention{Curve: curve})
				}
			}
			indexes[cell.Fold(text)], columns = index, append(columns, c)
		}
		keys = append(keys, index)
	}
	return columns, keys, nil
}

func (t *table) pivot(observations []row, keys []int, columns []column) error {
	places := map[int]int{}
	for place, c := range columns {
		places[c.index] = place
	}
	type slot struct {
		date  int64
		place int
	}
	rows, origins := map[time.Time][]float64{}, map[slot]int{}
	for i, r := range observations {
		place, used := places[keys[i]]
		if !used {
			continue
		}
		if earlier, repeated := origins[slot{r.date.Unix(), place}]; repeated {
			return core.Invalidf("duplicate date %s for %s, on %s and %s; remove one, or keep one curve in the file",
				day(r.date), cell.Clip(columns[place].name), t.grid.Place(earlier), t.grid.Place(r.origin))
		}
		if rows[r.date] == nil {
			if err := checkCells(len(rows)+1, len(columns)); err != nil {
				return err
			}
			rows[r.date] = missingValues(len(columns))
			t.rows = append(t.rows, row{r.date, r.origin, rows[r.date]})
		}
		rows[r.date][place], origins[slot{r.date.Unix(), place}] = r.values[0], r.origin
	}
	return nil
}

func missingValues(count int) []float64 { return slices.Repeat([]float64{math.NaN()}, count) }
