package dataio

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio/internal/cell"
)

// remarks are a file's notes and warnings.
type remarks struct{ notes, warnings []string }

func (r *remarks) notef(format string, args ...any) {
	r.notes = addOnce(r.notes, fmt.Sprintf(format, args...))
}

func (r *remarks) warnf(format string, args ...any) {
	r.warnings = addOnce(r.warnings, fmt.Sprintf(format, args...))
}

func addOnce(list []string, text string) []string {
	if slices.Contains(list, text) {
		return list
	}
	return append(list, text)
}

// signed returns the remarks with the file's name before each.
func (r *remarks) signed(name string) (notes, warnings []string) {
	for _, note := range r.notes {
		notes = append(notes, name+": "+note)
	}
	for _, warning := range r.warnings {
		warnings = append(warnings, name+": "+warning)
	}
	return notes, warnings
}

func day(date time.Time) string { return date.Format(time.DateOnly) }

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// listSome lists the first few names and the last, so that a message stays on one line.
func listSome(names []string) string {
	const most = 8
	var shown []string
	for i, name := range names {
		if i < most-2 || i == len(names)-1 || len(names) <= most {
			shown = append(shown, cell.Clip(name))
		} else if i == most-2 {
			shown = append(shown, "…")
		}
	}
	return strings.Join(shown, ", ")
}

func listMaturities(maturities []float64) string { return listSome(core.MaturityLabels(maturities)) }
