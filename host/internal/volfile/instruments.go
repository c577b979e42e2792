package volfile

import (
	"fmt"

	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

var (
	capWords      = heading.Words("cap|caps|caplet*|floor|floors|floorlet*|capfloor")
	swaptionWords = heading.Words("swaption*|swpn")
)

// instrumentsNamed gathers the cells that call a row a cap or a swaption.
func (t *table) instrumentsNamed(rows []tablefile.Row) (words string) {
	for _, c := range t.Unread() {
		for _, r := range rows {
			if text := t.Cell(r, c); capWords.In(text) || swaptionWords.In(text) {
				words += "\n" + text
			}
		}
	}
	return words
}

// DoubtInstrument warns if the file speaks of caps when its quotes are taken for swaptions, or the other way round.
func (f *File) DoubtInstrument(asCaps bool) []string {
	taken, other, words := "swaption", "cap", capWords
	if asCaps {
		taken, other, words = other, taken, swaptionWords
	}
	if !words.In(f.labels) {
		return nil
	}
	return []string{fmt.Sprintf("%s: every quote was taken for a %s's, though the file speaks of %ss; "+
		"keep one kind in the file, and name it with --instrument", f.name, taken, other)}
}
