package tablefile

import (
	"slices"

	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

var (
	midWords = heading.Words("mid|middle|midpoint|mitte|mittel*")
	bidWords = heading.Words("bid|geld|geldkurs")
	askWords = heading.Words("ask|offer|offered|brief|briefkurs")
)

// NamesSide reports whether a heading speaks of a bid, an ask or their middle.
func NamesSide(text string) bool { return slices.Concat(midWords, bidWords, askWords).In(text) }

// Choice narrows the columns that could hold a quote, by one preference after another.
type Choice struct {
	Layout  *Layout
	Columns []int
}

// Prefer keeps the columns that pass a test, unless none does. It returns those that it dropped.
func (c *Choice) Prefer(test func(column int) bool) (dropped []int) {
	if !slices.ContainsFunc(c.Columns, test) {
		return nil
	}
	dropped = slices.DeleteFunc(slices.Clone(c.Columns), test)
	c.Columns = slices.DeleteFunc(slices.Clone(c.Columns), func(column int) bool { return !test(column) })
	return dropped
}

// PreferHeaded is [Choice.Prefer] with a test of the headings.
func (c *Choice) PreferHeaded(test func(heading string) bool) {
	c.Prefer(func(column int) bool { return test(c.Layout.Heading(column)) })
}

// AvoidHeaded drops the columns whose headings pass a test, unless all do.
func (c *Choice) AvoidHeaded(test func(heading string) bool) {
	c.PreferHeaded(func(text string) bool { return !test(text) })
}

// PreferMiddle keeps a mid, or else what is neither a bid nor an ask.
func (c *Choice) PreferMiddle() {
	c.PreferHeaded(midWords.In)
	c.AvoidHeaded(NamesSide)
}

// DropCopies leaves one of the columns that have the same numbers, so that they make no tie.
func (c *Choice) DropCopies() {
	if len(c.Layout.Sample()) > SearchRows/4 || len(c.Columns) > SearchColumns {
		return // the sample may not show every difference
	}
	var kept []int
	var numbers [][]float64
	for _, column := range c.Columns {
		own := c.Layout.SampleValues(column)
		if !slices.ContainsFunc(numbers, func(other []float64) bool { return slices.Equal(own, other) }) {
			kept, numbers = append(kept, column), append(numbers, own)
		}
	}
	c.Columns = kept
}

// IsBidAndAsk reports whether just those two are left, so that their middle is the quote.
func (c *Choice) IsBidAndAsk() bool {
	if len(c.Columns) != 2 {
		return false
	}
	a, b := c.Layout.Heading(c.Columns[0]), c.Layout.Heading(c.Columns[1])
	return bidWords.In(a) != bidWords.In(b) && askWords.In(a) != askWords.In(b)
}
