package grid

import (
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
	"github.com/tenor-rates/tenor/host/internal/tablefile/heading"
)

// delimiters are in order of preference.
var delimiters = []struct {
	char   byte
	format string
}{{'\t', "tab-separated text"}, {';', "CSV with semicolons"}, {',', "CSV"}, {'|', "text with bars"}, {' ', "space-separated text"}}

func readText(text string) (*Grid, error) {
	count := strings.Count(text, "\n")
	if count > MaxRows {
		return nil, core.Invalidf("it has more than the limit of %d lines; split it", MaxRows)
	}
	g := &Grid{lines: make([]string, 0, count+1), numbers: make([]int, 0, count+1)}
	for number := 1; text != ""; {
		line, rest, _ := strings.Cut(text, "\n")
		if len(line) > maxLineBytes {
			return nil, core.Invalidf("line %d is over the limit of %d MB; check that this is a table", number, maxLineBytes>>20)
		}
		spanned := 1
		switch {
		case isComment(line, len(g.lines) == 0):
			g.Comments = append(g.Comments, strings.TrimSpace(line[1:]))
		case strings.TrimSpace(line) != "":
			if opensQuote(line) {
				line, rest, spanned = closeQuote(text, line, rest)
			}
			g.lines, g.numbers = append(g.lines, line), append(g.numbers, number)
		}
		text, number = rest, number+spanned
	}
	g.chooseDelimiter()
	for row, line := range g.lines {
		if len(line) >= MaxColumns && len(g.Row(row, nil)) > MaxColumns {
			return nil, core.Invalidf("%s has more than the limit of %d columns; split the file", g.Place(row), MaxColumns)
		}
	}
	return g, nil
}

// isComment spares a row of the table that starts with a spreadsheet error, such as #REF! or ####.
func isComment(line string, leading bool) bool {
	rest, ok := strings.CutPrefix(line, "#")
	return ok && (leading || strings.HasPrefix(rest, " ") || cell.StartsWithDigit(rest))
}

// opensQuote reports whether a quoted cell runs on past the end of the line.
func opensQuote(line string) bool {
	if strings.Count(line, `"`)%2 == 0 {
		return false
	}
	last := strings.LastIndexByte(strings.ReplaceAll(line, `""`, "__"), '"')
	return last == 0 || last > 0 && strings.IndexByte(",;\t|", line[last-1]) >= 0
}

// closeQuote extends the first line of text to the one that closes its quote, if that is near.
func closeQuote(text, line, rest string) (record, after string, lines int) {
	const mostLines = 20
	after, end := rest, len(line)
	for lines = 2; lines <= mostLines && after != "" && end < maxLineBytes; lines++ {
		var next string
		next, after, _ = strings.Cut(after, "\n")
		if LooksLikeData(next) {
			break // a stray quote must not swallow rows
		}
		if end += 1 + len(next); strings.Count(next, `"`)%2 == 1 {
			return text[:end], after, lines
		}
	}
	return line, rest, 1
}

// chooseDelimiter takes the one under which most of a sample reads as dates, times and numbers.
// Counting delimiters instead would be misled by decimal commas and by titles.
func (g *Grid) chooseDelimiter() {
	const sampleLines, sampleBytes = 40, 400
	best := -1
	var cells []string
	for _, d := range delimiters {
		score := 0
		for row := 0; row < len(g.lines); row += 1 + len(g.lines)/sampleLines {
			line := g.lines[row][:min(len(g.lines[row]), sampleBytes)]
			if cells = split(line, d.char, cells[:0]); len(cells) < 2 || d.char == ' ' && isPartedOtherwise(line) {
				continue
			}
			for _, text := range cells {
				if isTimeOrValue(text) && !strings.HasSuffix(text, ",") {
					score += len(text) - strings.Count(text, " ")
				}
			}
		}
		if d.char == ' ' {
			score = 2 * score / 3 // spaces also part the digits from headings such as 3 Mo
		}
		if score > best || score == 0 && best == 0 && d.char == ',' {
			best, g.delimiter, g.Format = score, d.char, d.format
		}
	}
}

// isPartedOtherwise reports whether another delimiter sets off a phrase between a key and a value. The
// numbers within the phrase, such as the coupon in a bond's name, are then no cells.
func isPartedOtherwise(line string) bool {
	isWord := func(text string) bool {
		_, isMark := cell.ParseNumber(text)
		return !isMark && !isTimeOrValue(text) && !cell.StartsWithDigit(text)
	}
	isPhrase := func(text string) bool {
		words := strings.Fields(text)
		return len(words) > 1 && slices.ContainsFunc(words, isWord)
	}
	for _, d := range delimiters[:len(delimiters)-1] {
		cells := split(line, d.char, nil)
		others := slices.DeleteFunc(slices.Clone(cells), isTimeOrValue)
		if len(cells)-len(others) > 1 && slices.ContainsFunc(others, isPhrase) {
			return true
		}
	}
	return false
}

func isTimeOrValue(text string) bool {
	_, isLength := heading.Length(text)
	return isLength || isValue(text)
}

// LooksLikeData reports whether text starts with a date and a number, whatever separates them.
func LooksLikeData(text string) bool {
	fields := strings.FieldsFunc(text[:min(len(text), 100)], func(r rune) bool { return strings.ContainsRune(" \t,;|\"", r) })
	if len(fields) < 2 {
		return false
	}
	date, ok := cell.ParseDate(fields[0], cell.Detect)
	return ok && date.Certainty() > 1 && cell.IsNumber(fields[1])
}

func isValue(text string) bool {
	if cell.IsNumber(text) {
		return true
	}
	_, isDate := cell.ParseDate(text, cell.Detect)
	return isDate
}

// split appends a line's cells. encoding/csv would copy every line, and knows neither runs of
// spaces as one delimiter nor spaces after a closing quote.
func split(line string, delimiter byte, cells []string) []string {
	if delimiter == ' ' {
		line = strings.TrimSpace(strings.ReplaceAll(line, "\t", " "))
	}
	if len(line) < MaxColumns && isBare(line) {
		start := 0
		for i := range len(line) {
			if line[i] == delimiter {
				cells, start = append(cells, line[start:i]), i+1
			}
		}
		return append(cells, line[start:])
	}
	for len(cells) <= MaxColumns {
		for line != "" && line[0] == ' ' {
			line = line[1:]
		}
		quoted := ""
		if line != "" && line[0] == '"' {
			quoted, line = unquote(line)
		}
		end := 0
		for end < len(line) && line[end] != delimiter {
			end++
		}
		text := line[:end]
		if quoted != "" {
			text = quoted + text
		}
		if cells = append(cells, strings.TrimSpace(text)); end == len(line) {
			break
		}
		line = line[end+1:]
	}
	return cells
}

// isBare reports whether a line has nothing to unquote or trim, which is the common case.
func isBare(line string) bool {
	return strings.IndexByte(line, '"') < 0 && strings.IndexByte(line, ' ') < 0 && strings.IndexByte(line, '\t') < 0
}

// unquote cuts the quoted text off the start of a line. A quote that never closes is plain text.
func unquote(line string) (quoted, rest string) {
	for i := 1; i < len(line); i++ {
		if line[i] != '"' {
			continue
		}
		if i+1 == len(line) || line[i+1] != '"' {
			return strings.ReplaceAll(line[1:i], `""`, `"`), line[i+1:]
		}
		i++
	}
	return "", line
}
