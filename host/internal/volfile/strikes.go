package volfile

import (
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
	"github.com/tenor-rates/tenor/internal/spell"
)

var (
	atMoneyWords   = heading.Words("atm|atmf|at the money")
	offsetWords    = heading.Words("offset*|spread|moneyness|relative|rel|otm")
	noOffsetWords  = heading.Words("0|0 bp|0 bps")
	strikeWords    = heading.Words("strike*")
	letterK        = heading.Words("k")
	moneynessWords = heading.Words("moneyness")
)

// atTheMoney leaves out the rows that a column of strikes or offsets puts away from the money. It
// also returns those columns.
func (t *table) atTheMoney(rows []tablefile.Row, used []int) (kept []tablefile.Row, columns []int, err error) {
	for _, c := range t.Unread(used...) {
		text := t.Heading(c)
		isOffset := offsetWords.In(text) && !tablefile.NamesSide(text)
		if !isOffset && (!strikeWords.In(text) && !letterK.Is(text) || atMoneyWords.In(text)) {
			continue
		}
		columns = append(columns, c)
		if !isOffset && t.strikesAreForwards(c, used) {
			continue
		}
		var away []string
		kept = slices.DeleteFunc(slices.Clone(rows), func(r tablefile.Row) bool {
			isAway := !isAtTheMoney(t.Cell(r, c), text, isOffset)
			if isAway {
				away = append(away, t.Grid.Place(r.Origin))
			}
			return isAway
		})
		switch name := cell.Clip(t.Name(c)); {
		case away == nil:
		case len(kept) > 0:
			rows = kept
			t.Warnf("left out %s that column %s puts away from the money (%s), "+
				"since only at-the-money volatilities are fitted; "+
				"remove those rows", spell.Count(len(away), "quote"), name, cell.List(away))
		case letterK.Is(text):
			t.Warnf("column %s looks like strikes and has no effect, so every quote is taken to be at the money; "+
				"remove any that is not, and the column", name)
		default:
			return nil, nil, core.Invalidf("column %s gives strikes, and marks none as at the money; "+
				"only at-the-money quotes are read, so keep those and remove the column", name)
		}
	}
	return rows, columns, nil
}

var forwardWords = heading.Words("forward|fwd")

// strikesAreForwards reports whether the heading of the quotes, or a column of equal forward rates,
// shows that a column's strikes are those at the money.
func (t *table) strikesAreForwards(strikes int, used []int) bool {
	values := t.SampleValues(strikes)
	isSame := func(c int) bool { return c != strikes && slices.Equal(t.SampleValues(c), values) }
	saysSo := slices.ContainsFunc(used, func(c int) bool { return atMoneyWords.In(t.Heading(c)) })
	return len(values) == len(t.Sample()) && (saysSo || slices.ContainsFunc(t.Headed(forwardWords.In), isSame))
}

func isAtTheMoney(text, columnHeading string, isOffset bool) bool {
	n, isNumber := cell.ParseNumber(text)
	if !isNumber {
		return atMoneyWords.Is(text)
	}
	isRatio := moneynessWords.Is(columnHeading) && (n.Value == 1 || n.Value == 100 && n.Percent)
	return n.Missing() || isOffset && n.Value == 0 || isRatio
}
