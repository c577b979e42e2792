package setting

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
)

// Field ties a flag's name to a variable. A variable at its zero value has no texts.
type Field struct {
	Name string
	// Default is the text that means the same as the zero value, if there is one.
	Default string
	get     func() []string
	set     func(texts []string) error
}

// Fields are the settings of one struct.
type Fields []Field

// Values holds the texts of flags by name.
type Values map[string][]string

// Set assigns the values whose names it knows.
func (fields Fields) Set(values Values) error {
	for _, f := range fields {
		if texts := values[f.Name]; len(texts) > 0 {
			if err := f.set(texts); err != nil {
				return err
			}
		}
	}
	return nil
}

// Given lists the settings that are not at their zero value.
func (fields Fields) Given() Values {
	values := Values{}
	for _, f := range fields {
		if texts := f.get(); len(texts) > 0 {
			values[f.Name] = texts
		}
	}
	return values
}

// Changed lists the settings that differ from their defaults.
func (fields Fields) Changed() Values {
	values := fields.Given()
	for _, f := range fields {
		if slices.Equal(values[f.Name], []string{f.Default}) {
			delete(values, f.Name)
		}
	}
	return values
}

// Flags writes the values as --name=text.
func (v Values) Flags() (flags []string) {
	for _, name := range slices.Sorted(maps.Keys(v)) {
		for _, text := range v[name] {
			flags = append(flags, "--"+name+"="+text)
		}
	}
	return flags
}

// ParseFlags undoes [Values.Flags].
func ParseFlags(flags []string) Values {
	values := Values{}
	for _, flag := range flags {
		name, text, _ := strings.Cut(strings.TrimPrefix(flag, "--"), "=")
		values[name] = append(values[name], text)
	}
	return values
}

// Or gives a field its default.
func (f Field) Or(text string) Field {
	f.Default = text
	return f
}

// One is a field of a single value.
func One[T comparable](name string, v *T, format func(T) string, parse func(flag, text string) (T, error)) Field {
	return Field{Name: name, get: func() []string {
		if *v == *new(T) {
			return nil
		}
		return []string{format(*v)}
	}, set: func(texts []string) (err error) {
		*v, err = parse(name, texts[len(texts)-1])
		return err
	}}
}

// List is a field of several values.
func List[T any](name string, v *[]T, format func(T) string, parse func(flag, text string) (T, error)) Field {
	return Field{Name: name, get: func() (texts []string) {
		for _, item := range *v {
			texts = append(texts, format(item))
		}
		return texts
	}, set: func(texts []string) (err error) {
		*v = make([]T, len(texts))
		for i := 0; err == nil && i < len(texts); i++ {
			(*v)[i], err = parse(name, texts[i])
		}
		return err
	}}
}

// Word is a field of text.
func Word[T ~string](name string, v *T) Field {
	return One(name, v, func(t T) string { return string(t) }, func(_, text string) (T, error) { return T(text), nil })
}

// Words is a field of several texts.
func Words(name string, v *[]string) Field {
	return List(name, v, func(t string) string { return t }, func(_, text string) (string, error) { return text, nil })
}

// FormatNumber writes a number so that it reads back exactly.
func FormatNumber(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// Float is a field of a number.
func Float(name string, v *float64) Field { return One(name, v, FormatNumber, Number) }

// Count reads a flag's whole number.
func Count(flag, text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil {
		err = core.Invalidf("--%s: %q is not a whole number", flag, text)
	}
	return n, err
}

// Int is a field of a whole number.
func Int(name string, v *int) Field { return One(name, v, strconv.Itoa, Count) }

// Bool is a field that is on or off.
func Bool(name string, v *bool) Field {
	return One(name, v, strconv.FormatBool, func(_, text string) (bool, error) { return text == "true", nil })
}

// Date is a field of a day. A month or a year stands for its first day.
func Date(name string, v *time.Time) Field {
	return One(name, v, func(t time.Time) string { return t.Format(time.DateOnly) }, func(flag, text string) (time.Time, error) {
		first, _, err := Period(flag, text)
		return first, err
	})
}

// Maturities is a field of times in years.
func Maturities(name string, v *[]float64) Field { return List(name, v, core.MaturityLabel, Time) }

// Named is a field of name=value entries.
func Named[K comparable, V any](name string, v *map[K]V, format func(K, V) string, parse func(key, text string) (K, V, error)) Field {
	return Field{Name: name, get: func() (texts []string) {
		for key, value := range *v {
			texts = append(texts, format(key, value))
		}
		slices.Sort(texts)
		return texts
	}, set: func(texts []string) error {
		pairs, err := Pairs(name, texts)
		*v = map[K]V{}
		for _, text := range slices.Sorted(maps.Keys(pairs)) {
			key, value, err := parse(text, pairs[text])
			if err != nil {
				return err
			}
			(*v)[key] = value
		}
		return err
	}}
}
