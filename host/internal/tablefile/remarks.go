package tablefile

import (
	"fmt"
	"slices"
)

// Remarks are a file's notes and warnings.
type Remarks struct{ notes, warnings []string }

// Notef tells of what is usual, once.
func (r *Remarks) Notef(format string, args ...any) {
	r.notes = AddOnce(r.notes, fmt.Sprintf(format, args...))
}

// Warnf tells of what may be wrong, once.
func (r *Remarks) Warnf(format string, args ...any) {
	r.warnings = AddOnce(r.warnings, fmt.Sprintf(format, args...))
}

// Include adds the remarks of a part of the file.
func (r *Remarks) Include(part Remarks) {
	r.notes, r.warnings = slices.Concat(r.notes, part.notes), slices.Concat(r.warnings, part.warnings)
}

// AddOnce appends a text unless the list has it.
func AddOnce(list []string, text string) []string {
	if slices.Contains(list, text) {
		return list
	}
	return append(list, text)
}

// Signed returns the remarks with the file's name before each.
func (r *Remarks) Signed(name string) (notes, warnings []string) {
	for _, note := range r.notes {
		notes = append(notes, name+": "+note)
	}
	for _, warning := range r.warnings {
		warnings = append(warnings, name+": "+warning)
	}
	return notes, warnings
}
