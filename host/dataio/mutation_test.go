package dataio

import (
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core"
)

// Tables with cells swapped, lost or mistyped are refused as bad input or give a valid panel.
func TestMangledTablesNeverPanic(t *testing.T) {
	s := sheetOf(madeUp(4, 1, 2, 3, 4), 100)
	tables := map[string]sheet{"wide": s, "paired": s.paired(1), "long": s.long("term"), "across": s.transposed(), "china": chinaBond(sheetOf(madeUp(2, 1, 2, 3, 4, 5), 100)),
		"parts": {{"year", "month", "DTB3", "DGS2"}, {"2020", "1", "1.5", "2"}, {"2020", "2", "1.5", "2"}},
		"curve": {{"", "Spot", "", "Forward"}, {"date", "beta0", "beta1", "beta2", "tau1", "SVENY01"}, {"738946", "2", "0", "0", "1", "2"}}}
	words := strings.Split("|0|NA|x|date|year|month|3M|10|1,825|DTB6|Close|2020|43831|2020-01-02|0.97|-1|QZ25D|yield|maturity|10年|days|beta3", "|")
	flags := []string{"", "", "", "date,3M,-,date,1Y", "year,month,1Y", "3M=1Y,x=date", "maturity,date,yield", "1Y,date", "x=year,date=maturity", "in=2Y", "date,-"}
	random := rand.New(rand.NewPCG(3, 4))
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		for range 400 {
			mangled := tables[name].edit(func(_ int, text string) string { return text })
			mangled[0] = slices.Clone(mangled[0])
			for range 1 + random.IntN(4) {
				r := random.IntN(len(mangled))
				switch c, word := random.IntN(len(mangled[r])), words[random.IntN(len(words))]; random.IntN(4) {
				case 0:
					mangled[r] = mangled[r][:c+1]
				case 1:
					mangled[r] = slices.Insert(mangled[r], c, word)
				default:
					mangled[r][c] = word
				}
			}
			text := mangled[random.IntN(5)/4:].join([]string{";", "\t", " "}[random.IntN(3)])
			o := Options{Columns: flags[random.IntN(len(flags))], Quote: []string{"", "", "par", "bill", "discount"}[random.IntN(5)]}
			if data, err := parse(text, o); err == nil && data.Panel.Validate() != nil || err != nil && !errors.Is(err, core.ErrInvalid) {
				t.Fatalf("%q with %+v: %v", text, o, err)
			}
		}
	}
}
