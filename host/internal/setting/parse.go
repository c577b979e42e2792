// Package setting reads and writes settings in the words of the command line. Model files and study
// folders record them in the same words, so one table serves all three.
package setting

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio"
)

// Time reads a flag's maturity or horizon. No text is zero.
func Time(flag, text string) (float64, error) {
	if text == "" {
		return 0, nil
	}
	times, err := Times(flag, []string{text})
	if err != nil {
		return 0, err
	}
	return times[0], nil
}

// Times reads a flag's list of maturities or horizons.
func Times(flag string, texts []string) ([]float64, error) {
	var times []float64
	for _, text := range texts {
		years, err := dataio.ParseMaturity(text)
		if err != nil {
			return nil, core.Invalidf("--%s: %w", flag, err)
		}
		times = append(times, years)
	}
	return times, nil
}

// Ascending sorts a copy of a list whose order does not matter, and drops repeats.
func Ascending(values []float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// Number reads a flag's finite number.
func Number(flag, text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !core.Real.Contains(v) {
		return 0, core.Invalidf("--%s: %q is not a number", flag, text)
	}
	return v, nil
}

// Numbers reads a flag's list of numbers.
func Numbers(flag string, texts []string) ([]float64, error) {
	var numbers []float64
	for _, text := range texts {
		v, err := Number(flag, text)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, v)
	}
	return numbers, nil
}

// Pairs reads a flag's name=value entries.
func Pairs(flag string, entries []string) (map[string]string, error) {
	pairs := map[string]string{}
	for _, entry := range entries {
		name, value, ok := strings.Cut(entry, "=")
		if name = strings.TrimSpace(name); !ok || name == "" {
			return nil, core.Invalidf("--%s %s: write name=value", flag, entry)
		}
		if _, repeated := pairs[name]; repeated {
			return nil, core.Invalidf("--%s gives %s twice", flag, name)
		}
		pairs[name] = strings.TrimSpace(value)
	}
	return pairs, nil
}

// Period reads a flag's day, month or year. No text gives zero times.
func Period(flag, text string) (first, last time.Time, err error) {
	if text == "" {
		return first, last, nil
	}
	if first, last, err = dataio.ParsePeriod(text); err != nil {
		err = core.Invalidf("--%s: %w", flag, err)
	}
	return first, last, err
}
