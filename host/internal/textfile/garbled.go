package textfile

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// garbledLine returns the first line on which decoding raw to text went wrong outside a comment, or 0.
func garbledLine(raw []byte, text string) int {
	guess := guessEncoding(raw)
	if guess == nil {
		return 0
	}
	// Windows-1252 is only the last resort, and any bytes pass for it.
	lastResort := guess == charmap.Windows1252
	for i, line := range strings.Split(text, "\n") {
		line = withoutComment(line)
		if strings.ContainsRune(line, utf8.RuneError) || lastResort && !isWestern(line) {
			return i + 1
		}
	}
	return 0
}

func withoutComment(line string) string {
	var quote byte
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case c == '\\' && quote == '"':
			i++
		case c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		case quote == 0 && c == '#':
			return line[:i]
		}
	}
	return line
}

// signInWord is how the accents of DOS and Macintosh files come out.
var signInWord = regexp.MustCompile(`\pL[‚„“”…•¥§°±½¼¾‰£€«»¿¡]\p{Ll}`)

// isWestern reports whether a line could be Western European text: few accented letters in a row,
// each beside a plain one, and no symbols among them.
func isWestern(line string) bool {
	const (
		signs   = "\u00a0€£¥§°·×±½¼¾‰®©™µºª«»‘’‚“”„–—…•¿¡"
		foreign = "ÿýþðÝÞÐƒˆ" // what other code pages' letters turn into
	)
	if stored, err := charmap.Windows1252.NewEncoder().String(line); err != nil || hasUTF8([]byte(stored)) {
		return false
	}
	if signInWord.MatchString(line) {
		return false
	}
	for word := range strings.FieldsFuncSeq(line, func(r rune) bool { return r < utf8.RuneSelf && !unicode.IsLetter(r) || strings.ContainsRune(signs, r) }) {
		plain, run := 0, 0
		for _, r := range word {
			if run++; r < utf8.RuneSelf {
				plain, run = plain+1, 0
			} else if run > 2 || !unicode.IsLetter(r) || strings.ContainsRune(foreign, r) {
				return false
			}
		}
		if plain == 0 && run > 1 {
			return false
		}
	}
	return true
}

// hasUTF8 finds the accents of a UTF-8 file that has a stray byte elsewhere, which would read as Ã©.
func hasUTF8(raw []byte) bool {
	return bytes.ContainsFunc(raw, func(r rune) bool { return r >= 0xa0 && r < 0x180 || r >= 0x2010 && r <= 0x20ac })
}
