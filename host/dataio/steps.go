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
	return frequency{name, perYear, func(from, to time.Time) int {
		return int(math.Round(float64(days(from, to)) * perYear / daysAYear))
	}}
}

func detectFrequency(dates []time.Time) frequency {
	gaps := make([]int, len(dates)-1)
	var onDay [7]int
	for i := range gaps {
		gaps[i] = days(dates[i], dates[i+1])
		onDay[dates[i].Weekday()]++
	}
	slices.Sort(gaps)
	median := float64(gaps[(len(gaps)-1)/2])
	if median == 1 && max(onDay[time.Saturday], onDay[time.Sunday])*14 > len(dates) {
		return frequency{"daily", daysAYear, days}
	}
	if gaps[0] == 1 && median <= 3 {
		return frequency{"weekdays", 261, weekdays}
	}
	for _, f := range []frequency{spaced("weekly", 52), spaced("monthly", 12), spaced("quarterly", 4),
		spaced("half-yearly", 2), spaced("yearly", 1)} {
		if math.Abs(median*f.perYear/daysAYear-1) < 0.15 && keepsTime(dates, f.perYear) &&
			!(f.perYear == 12 && inWholeWeeks(gaps)) {
			return f
		}
	}
	return frequency{irregular, daysAYear, days}
}

// keepsTime reports whether a clock that moves by whole periods stays with the calendar. It runs away
// on dates that are four weeks apart, and on daily rows after monthly ones.
func keepsTime(dates []time.Time, perYear float64) bool {
	length, number := daysAYear/perYear, func(date time.Time) int {
		return (12*date.Year() + int(date.Month()) - 1) / int(12/perYear)
	}
	if perYear == 52 {
		length, number = 7, func(date time.Time) int { return period(date, "week") }
	}
	// With one date in each calendar period, a date may lie anywhere in it.
	allowed := 1.25
	var lead, least, most float64
	for t := 1; t < len(dates); t++ {
		elapsed := float64(days(dates[t-1], dates[t])) / length
		lead += max(1, math.Round(elapsed)) - elapsed
		least, most = min(least, lead), max(most, lead)
		if number(dates[t-1]) == number(dates[t]) {
			allowed = 0.5
		}
	}
	return most-least < allowed
}

// inWholeWeeks reports whether ascending gaps all count the same few weeks, which a short sample
// shows sooner than it shows a drift.
func inWholeWeeks(gaps []int) bool {
	return len(gaps) > 1 && gaps[0]%7 == 0 && !slices.ContainsFunc(gaps, func(gap int) bool { return gap%gaps[0] != 0 })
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
		d.Step, d.clock = fmt.Sprintf("1/%g of a year a period, with gaps counted",
			f.perYear), fmt.Sprintf("%g periods a year", f.perYear)
		if f.name == irregular {
			d.Step, d.clock = "actual days / 365.25", "time in actual days"
		}
	case "calendar":
		d.Step, d.clock, f = "actual days / 365.25", "time in actual days", frequency{perYear: daysAYear, count: days}
	default:
		equal, ok := parseFraction(rule)
		if !ok {
			return core.Invalidf("--dt %q must be a positive number of years, a fraction such as 1/252, or calendar",
				rule)
		}
		if len(dates) > 1 {
			actual := float64(days(dates[0], dates[len(dates)-1])) / daysAYear / float64(len(dates)-1)
			if equal > 2*actual || equal < actual/2 {
				d.Warnings = append(d.Warnings, fmt.Sprintf("--dt %s is far from the dates' mean spacing of %.3g "+
					"years, so speeds and volatilities "+
					"will be on the wrong scale; leave --dt out to follow the dates", rule, actual))
			}
		}
		d.Step, d.clock, step = rule+" of a year between all dates", "steps of "+rule+" of a year", func(int) float64 {
			return equal
		}
	}
	d.Panel.Steps = make([]float64, len(dates)-1)
	for t := range d.Panel.Steps {
		d.Panel.Steps[t] = step(t)
	}
	return nil
}
