package yieldmap

import (
	"math"

	"github.com/tenor-rates/tenor/core"
)

// mostRounding is how far a discrete model may move a date to fit its periods: half a week.
const mostRounding = 0.01

// CheckDates refuses a holding's date that a discrete model would price as a noticeably different one.
func CheckDates(spec *core.Spec, dates ...float64) error {
	for _, date := range dates {
		if math.Abs(spec.Term(date)-date) > mostRounding {
			return BetweenPeriods(spec, date)
		}
	}
	return nil
}

// BetweenPeriods is the error of [CheckDates].
func BetweenPeriods(spec *core.Spec, date float64) error {
	return core.Invalidf("its date at %.6g years falls between the model's periods of %.4g years; "+
		"move it, or use a model in continuous time", date, spec.Period)
}
