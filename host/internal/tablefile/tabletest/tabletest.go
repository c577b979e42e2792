// Package tabletest makes the files that the tests of each kind of table read.
package tabletest

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// Save writes a file called in.csv, whatever it holds, and returns its path.
func Save(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in.csv")
	return testkit.Must(path, os.WriteFile(path, []byte(content), 0o600))
}

// Workbook takes each sheet's name and then its cells as plain CSV. It stores numbers, dates and
// percentages as a spreadsheet does when they are typed in.
func Workbook(namesAndTexts ...string) string {
	book := excelize.NewFile()
	percent := testkit.Must(book.NewStyle(&excelize.Style{NumFmt: 10}))
	for pair := range slices.Chunk(namesAndTexts, 2) {
		sheet := pair[0]
		testkit.Must(book.NewSheet(sheet))
		for r, line := range strings.Split(pair[1], "\n") {
			for c, text := range strings.Split(line, ",") {
				place := testkit.Must(excelize.CoordinatesToCellName(c+1, r+1))
				value, isPercent := typed(text)
				testkit.Must(0, book.SetCellValue(sheet, place, value))
				if isPercent {
					testkit.Must(0, book.SetCellStyle(sheet, place, place, percent))
				}
			}
		}
	}
	return testkit.Must(book.WriteToBuffer()).String()
}

func typed(text string) (value any, isPercent bool) {
	if date, err := time.Parse(time.DateOnly, text); err == nil && date.Year() >= 1900 {
		return date, false
	}
	digits, isPercent := strings.CutSuffix(text, "%")
	number, err := strconv.ParseFloat(digits, 64)
	switch {
	case err != nil:
		return text, false
	case isPercent:
		return number / 100, true
	}
	return number, false
}

// Says checks that some remark has a text or, if that is empty, that there is no remark.
func Says(t *testing.T, remarks []string, text string) {
	t.Helper()
	if all := strings.Join(remarks, "\n"); !strings.Contains(all, text) || text == "" && all != "" {
		t.Errorf("got %q, want %q", remarks, text)
	}
}

// Refuses checks that an error blames the input, and names its file and a cause.
func Refuses(t *testing.T, err error, cause string) {
	t.Helper()
	if !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), cause) ||
		!strings.Contains(err.Error(), "in.csv") {
		t.Errorf("got error %v, want invalid input that names the file and says %q", err, cause)
	}
}
