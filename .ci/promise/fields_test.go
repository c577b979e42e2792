package promise_test

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestFields(t *testing.T) {
	t.Parallel()
	for _, s := range recipes {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			after := withoutStamps(install(t, *today, *today).answers(t, s.lines))
			eachRelease(t, s.since, "fields", func(t *testing.T, r release) {
				for what, old := range withoutStamps(r.install(t).answers(t, s.lines)) {
					if now, ok := after[what]; ok {
						keeps(t, what, fieldsOf(what, old), fieldsOf(what, now))
					} else {
						t.Errorf("%s is no longer written", what)
					}
				}
			})
		})
	}
}

// stamp ends the name of a bootstrap's folder, and differs from build to build.
var stamp = regexp.MustCompile(`-[0-9a-f]{8}/`)

func withoutStamps(stamped documents) documents {
	plain := documents{}
	for what, document := range stamped {
		plain[stamp.ReplaceAllString(what, "/")] = document
	}
	return plain
}

func TestEveryCommandHasARecipe(t *testing.T) {
	t.Parallel()
	eachRelease(t, "", "commands", func(t *testing.T, r release) {
		var lines string
		for _, s := range recipes {
			if slices.Contains(releasesSince(t, s.since), r) {
				lines += "\n " + strings.Join(s.lines, " \n ") + " "
			}
		}
		for _, command := range commands(t, r.install(t), "") {
			if !strings.Contains(lines, "\n"+command+" ") {
				t.Errorf("no recipe runs tenor%s", command)
			}
		}
	})
}

// fields maps each path in a document to the types found there. The entries of a list share one path.
type fields map[string][]string

func fieldsOf(what string, document any) fields {
	found := fields{}
	found.add("", document)
	if strings.HasSuffix(what, ".csv") && !strings.HasPrefix(what, "tenor ") {
		// A cell has no type, so only the headings count.
		maps.DeleteFunc(found, func(path string, _ []string) bool { return strings.HasSuffix(path, "[]") })
	}
	return found
}

func (f fields) add(path string, value any) {
	kind := fmt.Sprintf("%T", value)
	switch value := value.(type) {
	case nil:
		if f[path] == nil {
			f[path] = nil // the field is there, but null has no type
		}
		return
	case map[string]any:
		kind = "object"
		for key, entry := range value {
			f.add(path+"."+key, entry)
		}
	case []any:
		kind = "list"
		for _, entry := range value {
			f.add(path+"[]", entry)
		}
	}
	if !slices.Contains(f[path], kind) {
		f[path] = append(f[path], kind)
		slices.Sort(f[path])
	}
}

// remark matches where there may be less to say. A model file leaves out an empty list.
var remark = regexp.MustCompile(`(warnings|notes)\[]$|\.toml: .*\.warnings$`)

// keeps checks that no field is lost or has changed its type.
func keeps(t *testing.T, what string, before, after fields) {
	t.Helper()
	lost := "none"
	for _, path := range slices.Sorted(maps.Keys(before)) {
		got, ok := after[path]
		switch want := before[path]; {
		case strings.HasPrefix(path, lost+".") || strings.HasPrefix(path, lost+"["):
		case !ok && remark.MatchString(what+": "+path):
		case !ok:
			t.Errorf("%s: %s is gone", what, path)
			lost = path
		case want != nil && !slices.Equal(got, want):
			t.Errorf("%s: %s was %v, and is %v", what, path, want, got)
		}
	}
}
