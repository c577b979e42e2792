package heading

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

// token is a number or a word without its accents.
type token struct {
	text string
	gap  string // what parts it from the token before
}

func (t token) isNumber() bool { return cell.StartsWithDigit(t.text) }

// isUnspaced knows the scripts that run words together: Thai, Chinese, Japanese and Korean.
func isUnspaced(r rune) bool { return r >= 0x3040 && r <= 0xd7af || r >= 0x0e00 && r <= 0x0e7f }

func startsUnspaced(word string) bool {
	r, _ := utf8.DecodeRuneInString(word)
	return isUnspaced(r)
}

// tokens splits folded text. A point or comma between digits is part of the number.
func tokens(text string) (list []token) {
	gap := 0
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRuneInString(text[i:])
		end := i + size
		switch {
		case cell.StartsWithDigit(text[i:]):
			for cell.StartsWithDigit(text[end:]) || end < len(text) && (text[end] == '.' || text[end] == ',') && cell.StartsWithDigit(text[end+1:]) {
				end++
			}
		case unicode.IsLetter(r):
			end = len(text) - len(strings.TrimLeftFunc(text[i:], func(next rune) bool {
				return unicode.IsMark(next) || unicode.IsLetter(next) && isUnspaced(next) == isUnspaced(r)
			}))
		default:
			i = end
			continue
		}
		list, i, gap = append(list, token{plain(text[i:end]), text[gap:i]}), end, end
	}
	return list
}

// plain takes the accents off a word, since files are as often typed without them.
func plain(word string) string {
	if !strings.ContainsFunc(word, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return word
	}
	return norm.NFC.String(strings.Map(func(r rune) rune {
		switch {
		case r >= 0x300 && r <= 0x36f:
			return -1
		case r == 'ı':
			return 'i'
		case r == 'ł':
			return 'l'
		}
		return r
	}, norm.NFD.String(word)))
}

// withDigits rewrites Chinese numerals before a unit of time, as in 三十年期.
func withDigits(text string) string {
	numerals := []rune("十一二三四五六七八九")
	isNumeral := func(r rune) bool { return slices.Contains(numerals, r) }
	start := strings.IndexFunc(text, isNumeral)
	if start < 0 {
		return strings.Replace(text, "半年", "6个月", 1)
	}
	rest, number := strings.TrimLeftFunc(text[start:], isNumeral), 0
	for _, r := range text[start : len(text)-len(rest)] {
		if r == numerals[0] {
			number = 10 * max(1, number)
		} else {
			number += slices.Index(numerals, r)
		}
	}
	if leadingUnit(rest) == "" {
		return text
	}
	return text[:start] + strconv.Itoa(number) + rest
}

var groupedDays = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\b([1-9]\d?)([ ,.'])(\d{3})(?:$| ?(\pL+))`) })

// withoutGrouping rewrites 1,825 days and 1 825. A bare 1,825 could be years, and is left to the set.
func withoutGrouping(text string) string {
	if len(text) < len("1 825") || !strings.ContainsAny(text, " ,.'") {
		return text
	}
	if g := groupedDays().FindStringSubmatch(text); g != nil && (PerYear(unitOf(plain(g[4]))) > 52 || g[0] == text && g[4] == "" && strings.ContainsAny(g[2], " '")) {
		return strings.Replace(text, g[1]+g[2]+g[3], g[1]+g[3], 1)
	}
	return text
}

// prose is text as plain words, each between spaces.
type prose string

func proseOf(list []token) prose {
	var joined strings.Builder
	for _, t := range list {
		joined.WriteString(" " + t.text)
	}
	return prose(joined.String() + " ")
}

func readProse(text string) prose { return proseOf(tokens(cell.Fold(text))) }
