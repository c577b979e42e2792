package promise_test

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// incidental matches the places that say how a result was made or what to think of it, and are no part of it.
var incidental = regexp.MustCompile(`\.(warnings|notes|seconds|tenor|backend|plugin_version|plugin_sha256)$`)

// leeway is how far today's values may be from a release's, besides rounding.
type leeway struct {
	// approximate is for numbers from an optimiser or a PDE grid, which promise four digits at most.
	approximate bool
	// corrected match the places where the release was wrong. A place reads like "run/model.toml: .noise.3M".
	corrected []*regexp.Regexp
}

// sameValues checks that every released value is still given.
func sameValues(t *testing.T, before, after documents, l leeway) {
	t.Helper()
	for _, what := range slices.Sorted(maps.Keys(before)) {
		if _, ok := after[what]; !ok {
			t.Errorf("%s is gone", what)
			continue
		}
		found := l.differences(what+": ", before[what], after[what])
		if most := 8; len(found) > most {
			found = append(found[:most], fmt.Sprintf("and %d more", len(found)-most))
		}
		if found != nil {
			t.Error(strings.Join(found, "\n"))
		}
	}
}

func (l leeway) differences(place string, before, after any) (found []string) {
	matches := func(r *regexp.Regexp) bool { return r.MatchString(place) }
	if matches(incidental) || slices.ContainsFunc(l.corrected, matches) {
		return nil
	}
	switch old := before.(type) {
	case map[string]any:
		now, _ := after.(map[string]any)
		for _, key := range slices.Sorted(maps.Keys(old)) {
			found = append(found, l.differences(place+"."+key, old[key], now[key])...)
		}
	case []any:
		now, _ := after.([]any)
		if len(now) != len(old) {
			return []string{fmt.Sprintf("%s had %d entries, and has %d", place, len(old), len(now))}
		}
		for i := range old {
			found = append(found, l.differences(fmt.Sprintf("%s[%d]", place, i), old[i], now[i])...)
		}
	case []map[string]any: // TOML's list of tables
		now, _ := after.([]map[string]any)
		return l.differences(place, list(old), list(now))
	default:
		if !l.same(before, after) {
			return []string{fmt.Sprintf("%s was %v, and is %v", place, before, after)}
		}
	}
	return found
}

func list(tables []map[string]any) (all []any) {
	for _, table := range tables {
		all = append(all, table)
	}
	return all
}

// same allows for rounding, for a phrase to be reworded, and for a value where there was none.
func (l leeway) same(before, after any) bool {
	share := 1e-7
	if l.approximate {
		share = 1e-4
	}
	switch old := before.(type) {
	case nil:
		return true
	case float64:
		now, ok := after.(float64)
		return ok && (now == old || math.Abs(now-old) <= 1e-12+share*math.Abs(old) || math.IsNaN(old) && math.IsNaN(now))
	case string:
		if _, ok := after.(string); ok && strings.Contains(old, " ") {
			return true
		}
	}
	return before == after
}
