package textfile

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

// Decode converts UTF-8, UTF-16 or a legacy encoding to UTF-8, with \n line ends and no byte-order
// mark. Text that shows no sign of another is taken for Windows-1252.
func Decode(raw []byte) string {
	if legacy := guessEncoding(raw); legacy != nil {
		// These decoders replace what they cannot read, and never fail.
		raw, _ = legacy.NewDecoder().Bytes(raw)
	}
	text := strings.TrimPrefix(string(raw), "\ufeff")
	if !strings.Contains(text, "\r") {
		return text
	}
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

// guessEncoding returns nil for UTF-8.
func guessEncoding(raw []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(raw, []byte("\xff\xfe")), len(raw) > 1 && raw[0] != 0 && raw[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(raw, []byte("\xfe\xff")), len(raw) > 1 && raw[0] == 0 && raw[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(raw):
		return nil
	case bytes.HasPrefix(raw, []byte("\ufeff")):
		return unicode.UTF8 // marked as such, but damaged
	case isShiftJIS(raw):
		return japanese.ShiftJIS
	}
	head := raw[:min(len(raw), 1<<14)]
	for _, legacy := range byWords {
		if text, _ := legacy.NewDecoder().Bytes(head); regexp.MustCompile(legacy.words).Match(text) {
			return legacy.Encoding
		}
	}
	return charmap.Windows1252
}

// byWords are encodings that bytes alone do not tell apart, with words that a table of yields has in each.
var byWords = []struct {
	encoding.Encoding
	words string
}{
	{simplifiedchinese.GB18030, `\d年|\d个月|日期|期限|收益率|国债`},
	{traditionalchinese.Big5, `\d年|\d個月|日期|殖利率|公債`},
	{korean.EUCKR, `\d년|\d개월|일자|날짜|국고채|수익률`},
	{charmap.Windows1251, `(?i)дата|срок|\d ?(лет|год|мес)|доходность|облигац`},
	{charmap.Windows1254, `\d ?[Yy]ıl`},
	{charmap.Windows1250, `miesią|miesię|měsíc|[Rr]entowność`},
}

// isShiftJIS needs more than valid byte pairs, since é or ’ before a letter makes one too. It asks
// for what Western text lacks: a byte that Windows-1252 leaves undefined, two characters in a row
// that would each begin with punctuation there, or the sign for years after a digit.
func isShiftJIS(raw []byte) bool {
	const yearSign = "\x94\x4e"
	found, previous := false, -1
	for i := 0; i < len(raw); i++ {
		lead := raw[i]
		if lead < 0x80 || lead >= 0xa1 && lead <= 0xdf {
			continue
		}
		if lead == 0x80 || lead == 0xa0 || i+1 == len(raw) || raw[i+1] < 0x40 {
			return false
		}
		if lead < 0xa0 {
			afterDigit := i > 0 && raw[i-1] >= '0' && raw[i-1] <= '9'
			found = found || previous == i || strings.IndexByte("\x81\x8d\x8f\x90\x9d", lead) >= 0 ||
				afterDigit && bytes.HasPrefix(raw[i:], []byte(yearSign))
			previous = i + 2
		}
		i++
	}
	return found
}
