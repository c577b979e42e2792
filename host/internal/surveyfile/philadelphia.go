package surveyfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

// philadelphia lists the survey's forecasts of the 3-month bill, with windows counted from mid-quarter, when
// they are made: the means over each of the next four quarters, and over this year and the next nine. That of
// the survey's own quarter is half history, and is left out.
var philadelphia = []estimate.Survey{
	{Name: "TBILL3", From: 0.125, To: 0.375, Tenor: 0.25},
	{Name: "TBILL4", From: 0.375, To: 0.625, Tenor: 0.25},
	{Name: "TBILL5", From: 0.625, To: 0.875, Tenor: 0.25},
	{Name: "TBILL6", From: 0.875, To: 1.125, Tenor: 0.25},
	{Name: "BILL10", From: 0, To: 9.875, Tenor: 0.25},
}

// philadelphiaColumns finds those of the survey's forecasts that the table has.
func (t *table) philadelphiaColumns() (columns []int, kinds []estimate.Survey) {
	for _, kind := range philadelphia {
		for _, c := range t.Unread() {
			if slices.ContainsFunc(t.Above(c), func(text string) bool { return strings.EqualFold(text, kind.Name) }) {
				columns, kinds = append(columns, c), append(kinds, kind)
			}
		}
	}
	return columns, kinds
}

func (t *table) readPhiladelphia(columns []int, kinds []estimate.Survey) error {
	rows, err := t.scan(columns)
	if err != nil {
		return err
	}
	if first, _ := cell.ParseDate(t.Cell(rows[0], t.Key), cell.Detect); first.Certainty() == 1 {
		return t.CellError(rows[0], t.Key, "is a year alone; add the column QUARTER")
	}
	quarters := t.quarters(rows)
	for k, r := range rows {
		own := quarters[k]
		if (own + 1).known().Equal(own.known()) && slices.Contains(quarters, own+1) {
			t.Notef("left out the survey of %s, which came out only with the next one", own)
			continue
		}
		for i, kind := range kinds {
			if err := t.add(r, kind, own.known(), billYield(r.Values[i]/100)); err != nil {
				return err
			}
		}
	}
	t.NoteIgnored(&t.Remarks, t.List(columns), t.Unread(columns...))
	return nil
}

// quarters are those of the rows' dates. The bank itself writes 1981:03 for the third quarter.
func (t *table) quarters(rows []tablefile.Row) []quarter {
	countsQuarters := !slices.ContainsFunc(rows, func(r tablefile.Row) bool {
		return r.Date.Month() > 4 || !strings.HasPrefix(t.Cell(r, t.Key), strconv.Itoa(r.Date.Year())+":0")
	})
	quarters := make([]quarter, len(rows))
	for k, r := range rows {
		place := int(r.Date.Month()) - 1
		if !countsQuarters {
			place /= 3
		}
		quarters[k] = quarter(4*r.Date.Year() + place)
	}
	return quarters
}

// billYield turns a 91-day bill's rate on a bank-discount basis into a continuously compounded yield.
func billYield(discount float64) float64 { return -math.Log1p(-discount*91/360) * 365 / 91 }
