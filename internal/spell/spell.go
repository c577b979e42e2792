// Package spell words the hints in error messages.
package spell

import (
	"fmt"
	"strings"
)

// Hint suggests the known name nearest to a mistyped one, or lists them all if none is near.
func Hint(name string, known []string) string {
	if len(known) == 0 {
		return "there are none"
	}
	best, least := "", 1+max(1, len(name)/3)
	for _, candidate := range known {
		if d := distance(strings.ToLower(name), strings.ToLower(candidate)); d < least {
			best, least = candidate, d
		}
	}
	if best != "" && len(name) > 2 {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return "choose from " + List(known)
}

// List joins names with commas.
func List(names []string) string { return strings.Join(names, ", ") }

// distance is the edit distance, in which swapping two neighbours counts as one edit.
func distance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			cost := 1
			if a[i-1] == b[j-1] {
				cost = 0
			}
			d[i][j] = min(d[i-1][j]+1, d[i][j-1]+1, d[i-1][j-1]+cost)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
