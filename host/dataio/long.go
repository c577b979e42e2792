package dataio

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// longForm locates the columns of a table that has one observation a row.
type longForm struct{ key, value int }

// findLongForm looks for a column of maturities or codes, and one of values.
func (l layout) findLongForm() (form longForm, found bool, err error) {
	top := tablefile.TopRows(l.Grid)[:l.First]
	keys, values := l.Names.ColumnsOf(tablefile.MaturityRole, top), l.Names.ColumnsOf(tablefile.YieldRole, top)
	if form.key = l.findKey(); keys != nil {
		form.key = keys[0]
	}
	if form.key < 0 || len(l.OwnDates) > 1 {
		return form, false, nil
	}
	if values == nil {
		values = l.valueColumns(form.key)
	}
	if len(values) > 1 {
		var names []string
		for _, c := range values {
			names = append(names, l.Name(c))
		}
		return form, false, tablefile.WithAdvice(core.Invalidf("it has a row for each date and maturity, "+
			"but any of %s could hold the yields; head just one of them \"yield\"", cell.List(names)),
			l.longFlag(longForm{form.key, values[0]}))
	}
	if len(values) == 0 {
		return form, false, nil
	}
	form.value = values[0]
	return form, true, nil
}

// findKey returns the column that names maturities most firmly, or -1.
func (l layout) findKey() int {
	const named = heading.Code + 1
	key, best := -1, heading.None
	for c := range min(l.Width, tablefile.SearchColumns) {
		if l.IsKey(c) {
			continue
		}
		rank, seen := heading.None, map[string]bool{}
		for _, cells := range l.Sample() {
			if text := cell.At(cells, c); !seen[text] {
				if r, ok := l.Names.ByHeading(text); ok && r.Word == "" &&
					(!cell.IsNumber(text) || heading.IsMaturity(l.Name(c))) {
					rank = named
				}
				rank, seen[text] = max(rank, heading.Read(text).Rank), true
			}
		}
		if rank > best && (rank > heading.Bare || heading.IsMaturity(l.Name(c))) {
			key, best = c, rank
		}
	}
	return key
}

// valueColumns returns the columns that could hold the yields: one, if the table shows which.
func (l layout) valueColumns(key int) (numeric []int) {
	for c := range min(l.Width, tablefile.SearchColumns) {
		if c != key && !l.IsKey(c) && l.SampleValues(c) != nil && !heading.IsMaturity(l.Name(c)) {
			numeric = append(numeric, c)
		}
	}
	for _, isOut := range []func(int) bool{
		func(c int) bool { return l.Above(c) == nil },
		func(c int) bool { return l.followsKey(c, key) },
		func(c int) bool { return !heading.IsValue(l.Name(c)) && !heading.IsClose(l.Name(c)) },
	} {
		if left := slices.DeleteFunc(slices.Clone(numeric), isOut); len(left) > 0 {
			numeric = left
		}
	}
	return numeric
}

// followsKey reports whether a column is the same wherever a key comes again, as the maturity in years is.
func (l layout) followsKey(column, key int) bool {
	first := map[string]string{}
	for _, cells := range l.Sample() {
		if earlier, ok := first[cell.At(cells, key)]; ok && earlier != cell.At(cells, column) {
			return false
		}
		first[cell.At(cells, key)] = cell.At(cells, column)
	}
	return len(first) < len(l.Sample())
}

func (l layout) longFlag(form longForm) string {
	return l.PlaceFlag(func(c int) string {
		return cmp.Or(map[int]string{form.key: tablefile.MaturityRole, form.value: tablefile.YieldRole}[c],
			tablefile.SkipRole)
	})
}

// longAdvice suggests --columns if dates repeat, as in a table with one yield a row that was not made out.
func (l layout) longAdvice() string {
	dates := map[string]bool{}
	first := l.Sample()[:min(len(l.Sample()), tablefile.SearchRows/4)]
	for _, cells := range first {
		dates[cell.At(cells, l.Key)] = true
	}
	if 3*len(dates) > 2*len(first) || l.LooksLikeYearAndMonth() {
		return ""
	}
	key, fewest := -1, len(l.Sample())+1
	for c := range min(l.Width, tablefile.SearchColumns) {
		texts := map[string]bool{}
		for _, cells := range l.Sample() {
			texts[cell.At(cells, c)] = true
		}
		if !l.IsKey(c) && len(texts) > 1 && len(texts) < fewest {
			key, fewest = c, len(texts)
		}
	}
	if key < 0 || l.valueColumns(key) == nil {
		return ""
	}
	if l.SampleValues(key) != nil {
		return l.longFlag(longForm{key, l.valueColumns(key)[0]})
	}
	var codes []column
	for _, cells := range l.Sample() {
		if text := cell.At(cells, key); !slices.ContainsFunc(codes, func(c column) bool { return c.name == text }) {
			codes = append(codes, column{name: text, Meaning: heading.Read(text)})
		}
	}
	return headingFlag(codes)
}

// constantText is what the columns that never change say, such as the name of the curve.
func (l layout) constantText() (text string) {
	for c, first := range l.Sample()[0] {
		if c < tablefile.SearchColumns && !slices.ContainsFunc(l.Sample(),
			func(cells []string) bool { return cell.At(cells, c) != first }) {
			text += first + "\n"
		}
	}
	return text
}

// readLong reads a table with one observation a row, and turns it into one with a row for each date.
func (t *table) readLong(l layout, form longForm, o Options) (*selection, error) {
	observations, dates, err := l.Scan([]tablefile.Field{l.Field(form.value, &t.style)}, &t.Remarks)
	if err != nil {
		return nil, err
	}
	t.source.Layout, t.source.Dates = l.Describe("a row for each date and maturity"), dates
	columns, keys, err := l.readKeys(form, observations)
	if err != nil {
		return nil, err
	}
	advice := func(columns []column) string { return headingFlag(worthNaming(columns)) }
	if !l.IsPlaced() && !t.applyNaming(l.Names, columns, func(c column) []string { return []string{c.name} }) &&
		l.Names.NamesSeries() {
		return nil, tablefile.WithAdvice(errNotNamed, advice(columns))
	}
	s, err := t.selectColumns(columns, l.Name(form.value)+"\n"+l.Title+l.constantText(),
		cmp.Or(heading.StatedUnit(l.Name(form.key)), heading.TitleUnit(l.Title)), o)
	if err != nil {
		return nil, tablefile.WithAdvice(err, advice(columns))
	}
	for c := range l.Width {
		if !l.IsKey(c) && c != form.key && c != form.value && l.Above(c) != nil {
			s.ignored = append(s.ignored, cell.Clip(l.Name(c)))
		}
	}
	samples := map[int][]float64{}
	for i := 0; i < len(keys) && s.doubtful != nil; i++ {
		samples[keys[i]] = append(samples[keys[i]], observations[i].Values[0])
	}
	s.values, s.advice = func(c column) []float64 { return samples[c.index] }, advice
	if err := t.pivot(observations, keys, s.all()); err != nil {
		return nil, err
	}
	return s, tablefile.SortRows(t.rows, t.grid)
}

// readKeys returns the distinct keys as columns, and the index of each observation's.
func (l layout) readKeys(form longForm, observations []tablefile.Row) (columns []column, keys []int, err error) {
	const mostKeys = 10 * maxMaturities
	indexes := map[string]int{}
	var cells []string
	for _, r := range observations {
		cells = l.Grid.Row(r.Origin, cells)
		text := cell.At(cells, form.key)
		index, known := indexes[cell.Fold(text)]
		if text == "" && !math.IsNaN(r.Values[0]) {
			return nil, nil, core.Invalidf("%s: the maturity is missing; fill it in",
				l.Grid.CellPlace(r.Origin, form.key, cell.Clip(l.Name(form.key))))
		}
		if !known {
			if index = len(columns); index == mostKeys {
				return nil, nil, core.Invalidf("it has more than the limit of %d series; keep the yields only", mostKeys)
			}
			c := column{index: index, name: text, Meaning: heading.Read(text)}
			c.describe(heading.Describe(text))
			for other, beside := range cells[:min(len(cells), tablefile.SearchColumns)] {
				if other != form.key && c.Rank != heading.Code && !tablefile.IsValueOrMark(beside) { // such as a country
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

func (t *table) pivot(observations []tablefile.Row, keys []int, columns []column) error {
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
		if earlier, repeated := origins[slot{r.Date.Unix(), place}]; repeated {
			return core.Invalidf("duplicate date %s for %s, on %s and %s; remove one, or keep one curve in the file",
				day(r.Date), cell.Clip(columns[place].name), t.grid.Place(earlier), t.grid.Place(r.Origin))
		}
		if rows[r.Date] == nil {
			if err := tablefile.CheckCells(len(rows)+1, len(columns)); err != nil {
				return err
			}
			rows[r.Date] = tablefile.Missing(len(columns))
			t.rows = append(t.rows, tablefile.Row{Date: r.Date, Origin: r.Origin, Values: rows[r.Date]})
		}
		rows[r.Date][place], origins[slot{r.Date.Unix(), place}] = r.Values[0], r.Origin
	}
	return nil
}
