package tablefile

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/grid"
	"github.com/tenor-rates/tenor/internal/spell"
)

// ErrAbsent marks a grid that holds something else than what is sought. Among several, it is passed over.
var ErrAbsent = errors.New("it holds something else")

// ErrNoTable is [ErrAbsent] for a grid in which no table was found at all.
var ErrNoTable = fmt.Errorf("%w: no table", ErrAbsent)

// absence is an error that says only its reason, since the kind that is sought goes before it.
type absence struct {
	reason string
	kind   error
}

func (a absence) Error() string   { return a.reason }
func (a absence) Unwrap() []error { return []error{a.kind, core.ErrInvalid} }

// Absentf says why a table does not hold what is sought.
func Absentf(format string, args ...any) error {
	return absence{fmt.Sprintf(format, args...), ErrAbsent}
}

// NoTablef says why no table was found.
func NoTablef(format string, args ...any) error {
	return absence{fmt.Sprintf(format, args...), ErrNoTable}
}

// ReadAll offers each grid to read. It returns what those gave that hold the kind, such as "yields",
// and their names. The others are named in the file's remarks.
func ReadAll[T any](f *File, kind string, read func(*grid.Grid) (T, error)) (found []T, sheets []string, err error) {
	var others []string
	var likeliest error
	for _, g := range f.grids {
		value, err := read(g)
		if err == nil {
			found, sheets = append(found, value), append(sheets, g.Sheet)
			continue
		}
		absent := errors.Is(err, ErrAbsent)
		if absent {
			err = fmt.Errorf("it holds no %s: %w", kind, err)
		}
		if g.Sheet != "" {
			err = Within(fmt.Sprintf("sheet %q", g.Sheet), err)
		}
		switch {
		case len(f.grids) == 1:
			return nil, nil, Within(f.Name, err)
		case !absent:
			return nil, nil, fmt.Errorf("%s: %w (to read another sheet, choose it %s)",
				f.Name, err, f.howToChoose("SHEET"))
		case g.Len() == 0:
			continue
		case errors.Is(err, ErrNoTable):
		case g.InArchive():
			f.Warnf("left out %v", err)
			likeliest = cmp.Or(likeliest, err)
		default:
			likeliest = cmp.Or(likeliest, err)
		}
		others = append(others, g.Sheet)
	}
	switch {
	case found == nil && likeliest != nil:
		return nil, nil, fmt.Errorf("%s: none of its sheets (%s) will do; %w", f.Name, cell.List(others), likeliest)
	case found == nil:
		return nil, nil, core.Invalidf("%s: none of its sheets (%s) holds %s; to see why, choose one %s",
			f.Name, cell.List(others), kind, f.howToChoose("SHEET"))
	case others != nil:
		f.Notef("left out %s with no %s: %s", spell.Count(len(others), "sheet"), kind, cell.List(others))
	}
	return found, sheets, nil
}

// ReadOne is [ReadAll] for a kind of which a file must hold one table.
func ReadOne[T any](f *File, kind string, read func(*grid.Grid) (T, error)) (one T, err error) {
	found, sheets, err := ReadAll(f, kind, read)
	if err != nil {
		return one, err
	}
	if len(found) > 1 {
		return one, f.Tie(kind, sheets)
	}
	return found[0], nil
}

// Tie asks the user to choose among sheets.
func (f *File) Tie(kind string, sheets []string) error {
	return core.Invalidf("%s: the sheets %s all hold %s; choose one %s",
		f.Name, cell.List(sheets), kind, f.howToChoose(sheets[0]))
}

func (f *File) howToChoose(sheet string) string {
	if f.HasSheetFlag {
		return "with --sheet"
	}
	return fmt.Sprintf(`in the path, as in "%s#%s"`, f.Name, cell.Clip(sheet))
}
