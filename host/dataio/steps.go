package dataio

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
)

const (
	daysAYear = 365.25
	irregular = "irregular"
)

// frequency is a regular spacing of dates.
type frequency struct {
	name    string
	perYear float64
	// count is the number of periods from one date to another.
	count func(from, to time.Time) int
}

func days(from, to time.Time) int { return dayNumber(to) - dayNumber(from) }

func weekdays(from, to time.Time) int {
	through := func(date time.Time) int { return dayNumber(date)/7*5 + min(dayNumber(date)%7, 4) }
	return through(to) - through(from)
}

func spaced(name string, perYear float64) frequency {
	return frequency{name, perYear, func(from, to time.Time) int { return int(math.Round(float64(days(from, to)) * perYear / daysAYear)) }}
}

func detectFrequency(dates []time.Time) frequency {
	gaps, weekend := make([]int, len(dates)-1), 0
	for i := range gaps {
		if gaps[i] = days(dates[i], dates[i+1]); dates[i].Weekday() == time.Sunday {
			weekend++
		}
	}
	slices.Sort(gaps)
	median := float64(gaps[(len(gaps)-1)/2])
	if median == 1 && weekend*14 > len(dates) {
		return frequency{"daily", daysAYear, days}
	}
	if gaps[0] == 1 && median <= 3 {
		return frequency{"weekdays", 261, weekdays}
	}
	for _, f := range []frequency{spaced("weekly", 52), spaced("monthly", 12), spaced("quarterly", 4), spaced("half-yearly", 2), spaced("yearly", 1)} {
		// Dates far closer together than the period would each be given a whole one.
		if period := daysAYear / f.perYear; math.Abs(median/period-1) < 0.15 && float64(gaps[len(gaps)/20]) > period/2 {
			return f
		}
	}
	return frequency{irregular, daysAYear, days}
}

// periodsPerYear is the frequency of ascending dates: 261 for weekdays, 365.25 for every day, and 52,
// 12, 4, 2 or 1. It is 0 if they are irregular or fewer than two.
func periodsPerYear(dates []time.Time) float64 {
	if len(dates) < 2 {
		return 0
	}
	if f := detectFrequency(dates); f.name != irregular {
		return f.perYear
	}
	return 0
}

func (d *Data) setSteps(rule string) error {
	dates := d.Panel.Dates
	f := frequency{"a single date", daysAYear, days}
	if len(dates) > 1 {
		f = detectFrequency(dates)
	}
	d.Frequency = f.name
	step := func(t int) float64 { return float64(max(1, f.count(dates[t], dates[t+1]))) / f.perYear }
	switch rule {
	case "":
		d.Step = fmt.Sprintf("1/%g of a year a period, with gaps counted", f.perYear)
	case "calendar":
		d.Step, f = "actual days / 365.25", frequency{perYear: daysAYear, count: days}
	default:
		equal, ok := parseFraction(rule)
		if !ok {
			return core.Invalidf("--dt %q must be a positive number of years, a fraction such as 1/252, or calendar", rule)
		}
		if len(dates) > 1 {
			actual := float64(days(dates[0], dates[len(dates)-1])) / daysAYear / float64(len(dates)-1)
			if equal > 2*actual || equal < actual/2 {
				d.Warnings = append(d.Warnings, fmt.Sprintf("--dt %s is far from the dates' mean spacing of %.3g years, so speeds and volatilities "+
					"will be on the wrong scale; leave --dt out to follow the dates", rule, actual))
			}
		}
		d.Step, step = rule+" of a year between all dates", func(int) float64 { return equal }
	}
	d.Panel.Steps = make([]float64, len(dates)-1)
	for t := range d.Panel.Steps {
		d.Panel.Steps[t] = step(t)
	}
	return nil
}
