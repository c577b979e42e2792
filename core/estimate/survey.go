package estimate

import "time"

// Survey is a history of forecasts of one kind: of the mean of a yield over a window of time ahead.
type Survey struct {
	Name string
	// From and To bound the window, in years from the day of the forecast. They are equal for a
	// forecast of a single day.
	From, To float64
	// Tenor is the maturity of the yield that is forecast, in years.
	Tenor  float64
	Dates  []time.Time // of the forecasts
	Values []float64   // continuously compounded decimals
	// Noise is the standard deviation of the survey's error. A fit estimates it if it is zero.
	Noise float64
}
