package surveyfile

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core/estimate"
)

// philadelphia lists the survey's forecasts of the 3-month bill, with windows counted from mid-quarter, when
// they are made: the means over each of the next four quarters, and over this year and the next nine. That of
// the survey's own quarter is half history, and is left out.
var philadelphia = []estimate.Survey{
	{Name: "TBILL3", From: 0.125, To: 0.375, Tenor: 0.25},
	{Name: "TBILL4", From: 0.375, To: 0.625, Tenor: 0.25},
	{Name: "TBILL5", From: 0.625, To: 0.875, Tenor: 0.25},
	{Name: "TBILL6", From: 0.875, To: 1.125, Tenor: 0.25},
	{Name: "BILL10", From: 0, To: 9.875, Tenor: 0.25},
}

func readPhiladelphia(r row) (forecasts []forecast, err error) {
	date, err := r.midQuarter()
	if err != nil {
		return nil, err
	}
	for _, kind := range philadelphia {
		percent, err := r.number(strings.ToLower(kind.Name))
		if err != nil {
			return nil, err
		}
		if math.Abs(percent) >= 100 {
			return nil, fmt.Errorf("%s is %g; give rates in percent", kind.Name, percent)
		}
		forecasts = append(forecasts, forecast{kind, date, billYield(percent / 100)})
	}
	return forecasts, nil
}

// billYield turns a 91-day bill's rate on a bank-discount basis into a continuously compounded yield.
func billYield(discount float64) float64 { return -math.Log1p(-discount*91/360) * 365 / 91 }

// midQuarter is the middle of the quarter that a row names, or in which its date lies.
func (r row) midQuarter() (time.Time, error) {
	middle := func(year, quarter int) time.Time {
		return time.Date(year, time.Month(3*quarter-1), 15, 0, 0, 0, 0, time.UTC)
	}
	if _, dated := r["date"]; dated {
		date, err := r.date()
		return middle(date.Year(), (int(date.Month())+2)/3), err
	}
	year, yearErr := strconv.Atoi(r["year"])
	quarter, quarterErr := strconv.Atoi(r["quarter"])
	if yearErr != nil || quarterErr != nil || quarter < 1 || quarter > 4 {
		return time.Time{}, errors.New("YEAR must be a year, and QUARTER 1 to 4")
	}
	return middle(year, quarter), nil
}
