// Package cell reads what one cell of a table can hold: a number, a mark for a missing value, or
// a date. What a single cell cannot settle, such as whether the day or the month comes first, is
// settled for a whole column.
package cell

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Fold puts text in lower case, with ASCII digits, minus signs and spaces.
func Fold(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		text = strings.Map(func(r rune) rune {
			switch {
			case r == '−' || r == '–' || r == '—' || r == '‐':
				return '-'
			case unicode.IsSpace(r):
				return ' '
			}
			return r
		}, width.Fold.String(text))
	}
	return strings.ToLower(strings.TrimSpace(text))
}

// Words splits folded text into runs of digits and runs of letters. With fractions, a point or
// comma between digits is part of the number.
func Words(text string, fractions bool) []string {
	var words []string
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRuneInString(text[i:])
		end := i + size
		switch {
		case isDigit(text[i]):
			for end < len(text) && (isDigit(text[end]) || fractions && isSeparator(text[end]) && StartsWithDigit(text[end+1:])) {
				end++
			}
			words = append(words, text[i:end])
		case unicode.IsLetter(r):
			end = len(text) - len(strings.TrimLeftFunc(text[i:], unicode.IsLetter))
			words = append(words, text[i:end])
		}
		i = end
	}
	return words
}

// StartsWithDigit tells the numbers among [Words] from the rest.
func StartsWithDigit(text string) bool { return text != "" && isDigit(text[0]) }

// Clip makes text from a file short and safe enough to print.
func Clip(text string) string {
	const most = 60
	var clipped []rune
	for _, r := range text {
		if len(clipped) == most {
			return string(clipped) + "…"
		}
		if !unicode.IsPrint(r) {
			r = ' '
		}
		clipped = append(clipped, r)
	}
	return string(clipped)
}

func isDigit(c byte) bool     { return c >= '0' && c <= '9' }
func isSeparator(c byte) bool { return c == '.' || c == ',' }

// List clips the first few names and the last, so that a message stays on one line.
func List(names []string) string {
	const most = 8
	var shown []string
	for i, name := range names {
		if i < most-2 || i == len(names)-1 || len(names) <= most {
			shown = append(shown, Clip(name))
		} else if i == most-2 {
			shown = append(shown, "…")
		}
	}
	return strings.Join(shown, ", ")
}

// At is a row's cell, which is empty past the row's end.
func At(cells []string, column int) string {
	if column < len(cells) {
		return cells[column]
	}
	return ""
}
