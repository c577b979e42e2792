package heading

import (
	"slices"
	"strings"
	"unicode"
)

// Vocabulary is the ways to say one thing, in many languages.
type Vocabulary []string

// Words makes a vocabulary of phrases between bars, in lower case. A star stands for any ending.
func Words(list string) (v Vocabulary) {
	for phrase := range strings.SplitSeq(list, "|") {
		phrase = plain(phrase)
		if stem, open := strings.CutSuffix(phrase, "*"); open {
			phrase = " " + stem
		} else if !startsUnspaced(phrase) {
			phrase = " " + phrase + " "
		}
		v = append(v, phrase)
	}
	return v
}

// In reports whether a text says it, whatever its case, accents and punctuation.
func (v Vocabulary) In(text string) bool {
	return v.in(readProse(text)) || v.in(readProse(splitCamelCase(text)))
}

// Is reports whether a text says it and no more.
func (v Vocabulary) Is(text string) bool {
	return v.is(readProse(text)) || v.is(readProse(splitCamelCase(text)))
}

// Cut splits a text, as plain words, where it first says it.
func (v Vocabulary) Cut(text string) (before, from string, found bool) {
	p := readProse(splitCamelCase(text))
	if at := v.first(p); at >= 0 {
		return string(p[:at]), string(p[at:]), true
	}
	return string(p), "", false
}

// splitCamelCase parts the words of a heading such as ZeroRate.
func splitCamelCase(text string) string {
	var parted strings.Builder
	previous := ' '
	for _, r := range text {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			parted.WriteByte('_')
		}
		parted.WriteRune(r)
		previous = r
	}
	return parted.String()
}

// first is where the text first says it, or -1.
func (v Vocabulary) first(text prose) int {
	first := -1
	for _, phrase := range v {
		if i := strings.Index(string(text), phrase); i >= 0 && (first < 0 || i < first) {
			first = i
		}
	}
	return first
}

func (v Vocabulary) in(text prose) bool {
	return slices.ContainsFunc(v, func(phrase string) bool { return strings.Contains(string(text), phrase) })
}

func (v Vocabulary) is(text prose) bool {
	bare := strings.TrimSpace(string(text))
	return slices.ContainsFunc(v, func(phrase string) bool { return strings.TrimSpace(phrase) == bare })
}
