package host

import (
	"encoding/json"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/present"
)

// Number is a value that may be undefined: NaN in Go, and null in JSON.
type Number float64

var undefined = Number(math.NaN())

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) {
	if !core.Real.Contains(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

const bp = present.BP

// scaled converts values for JSON, times a factor.
func scaled(values []float64, factor float64) []Number {
	return mapped(values, func(v float64) Number { return Number(v * factor) })
}

// average is the mean of the values that are defined.
func average(values []Number) Number {
	var sum, count Number
	for _, v := range values {
		if !math.IsNaN(float64(v)) {
			sum, count = sum+v, count+1
		}
	}
	return sum / count
}

func mapped[A, B any](in []A, f func(A) B) []B {
	out := make([]B, len(in))
	for i, a := range in {
		out[i] = f(a)
	}
	return out
}

func columnOf(m core.Matrix, column int, scale float64) []float64 {
	return mapped(m, func(row []float64) float64 { return scale * row[column] })
}

// list keeps an empty list from showing as null.
func list[T any](items []T) []T { return append([]T{}, items...) }

func appendNew(have, more []string) []string {
	return append(slices.Clip(have), slices.DeleteFunc(slices.Clone(more), func(s string) bool { return slices.Contains(have, s) })...)
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}

func checkLevel(flag string, level float64) error {
	if !(level > 0 && level < 1) {
		return core.Invalidf("--%s %g must lie between 0 and 1, as in 0.95", flag, level)
	}
	return nil
}
