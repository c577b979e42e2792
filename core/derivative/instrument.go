package derivative

import (
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// Kind is a kind of instrument, named as in a portfolio file.
type Kind string

// The kinds.
const (
	Bond       Kind = "bond"        // Maturity, Coupon and Frequency
	BondOption Kind = "bond_option" // Side, Expiry, Maturity and Strike: European, on a zero that pays 1
	Cap        Kind = "cap"         // Expiry, Tenor, Frequency and Strike
	Floor      Kind = "floor"       // as a cap
	Swaption   Kind = "swaption"    // as a cap, with Side and, if Bermudan, Exercise
	Callable   Kind = "callable"    // as a bond, with Side, Strike and Exercise
)

// Side says which way an option goes.
type Side string

// The sides: the first two of bond options and callable bonds, and the others of swaptions.
const (
	Call     Side = "call"
	Put      Side = "put"
	Payer    Side = "payer"
	Receiver Side = "receiver"
)

// Instrument is a holding. Its [Kind] says which fields apply. Times are in years, and each accrual
// is exactly 1/Frequency.
type Instrument struct {
	Name string
	Kind Kind
	Face float64 // negative if short
	Side Side
	// Expiry is a European's exercise date, or the first reset of a cap or swap, which then runs for Tenor.
	Expiry, Tenor float64
	// Maturity is a bond's. Its coupon dates run back from there.
	Maturity  float64
	Coupon    float64 // a year, as a share of Face
	Frequency int
	// Strike is a simple rate for caps, floors and swaptions, and otherwise a price for a Face of 1.
	Strike float64
	// AtTheMoney takes the forward swap rate, or the zero's forward price, in place of Strike.
	AtTheMoney bool
	// Exercise lists a swaption's reset dates, at which it enters what is left of the swap, or a
	// callable's coupon dates, at which it also pays that day's coupon.
	Exercise []float64
}

const (
	// dateRounding is how far a date may lie from its schedule, as a month written to four decimals does.
	dateRounding = 1e-4
	longestLife  = 200
)

// End is the time of the instrument's last flow.
func (in *Instrument) End() float64 {
	if in.onRates() {
		return in.Expiry + in.Tenor
	}
	return in.Maturity
}

func (in *Instrument) european() bool { return len(in.Exercise) <= 1 }

func (in *Instrument) onRates() bool {
	return in.Kind == Cap || in.Kind == Floor || in.Kind == Swaption
}

func (in *Instrument) label() string {
	if in.Name == "" {
		return "the " + string(in.Kind)
	}
	return fmt.Sprintf("%s %q", in.Kind, in.Name)
}

// Dates lists the resets and the end of a cap or swap, an option's expiry and its zero's maturity, or
// a bond's coupon dates.
func (in *Instrument) Dates() (dates []float64) {
	frequency := float64(in.Frequency)
	switch {
	case in.Kind == BondOption:
		return []float64{in.Expiry, in.Maturity}
	case in.onRates():
		dates = make([]float64, int(math.Round(in.Tenor*frequency))+1)
		for i := range dates {
			dates[i] = in.Expiry + float64(i)/frequency
		}
		return dates
	case in.Kind == Bond && in.Coupon == 0:
		return []float64{in.Maturity}
	}
	for k := 0.0; in.Maturity-k/frequency > 1e-9; k++ {
		dates = append(dates, in.Maturity-k/frequency)
	}
	slices.Reverse(dates)
	return dates
}

// exerciseDates finds each exercise among the dates.
func (in *Instrument) exerciseDates(dates []float64) (places []int, err error) {
	word := "coupon"
	if in.Kind == Swaption {
		word, dates = "reset", dates[:len(dates)-1]
	}
	for _, time := range in.Exercise {
		i := slices.IndexFunc(dates, func(t float64) bool { return math.Abs(t-time) <= dateRounding })
		if i < 0 {
			return nil, core.Invalidf("exercise date %g is off the schedule; the %s dates run from %.6g to %.6g in steps of %.6g",
				time, word, dates[0], dates[len(dates)-1], 1/float64(in.Frequency))
		}
		if len(places) > 0 && i <= places[len(places)-1] {
			return nil, core.Invalidf("exercise date %g is repeated or out of order; list the dates in ascending order", time)
		}
		places = append(places, i)
	}
	if places == nil {
		places = []int{0}
	}
	return places, nil
}

var sides = map[Kind][]Side{Bond: {""}, Cap: {""}, Floor: {""}, BondOption: {Call, Put}, Callable: {Call, Put}, Swaption: {Payer, Receiver}}

// Check returns an error that names the first field that makes no sense.
func (in *Instrument) Check() error {
	allowed, known := sides[in.Kind]
	periods := in.Tenor * float64(in.Frequency)
	byPrice := in.Kind == BondOption && !in.AtTheMoney || in.Kind == Callable
	switch {
	case !known:
		return core.Invalidf("%q is not a kind of instrument", in.Kind)
	case len(allowed) == 1 && in.Side != "":
		return core.Invalidf("a %s has no side", in.Kind)
	case !slices.Contains(allowed, in.Side):
		return core.Invalidf("side = %q must be %q or %q", in.Side, allowed[0], allowed[1])
	case !core.Real.Contains(in.Face):
		return core.Invalidf("it needs a face amount, such as face = 1000000")
	case !core.NonNegative.Contains(in.Expiry):
		return core.Invalidf("expiry = %g must be 0 or above", in.Expiry)
	case !(in.End() > 1e-9 && in.End() <= longestLife):
		return core.Invalidf("it ends after %g years, but must end after today and within %d years", in.End(), longestLife)
	case in.Kind == BondOption && in.Maturity <= in.Expiry:
		return core.Invalidf("maturity = %g must be after expiry = %g; both count from today", in.Maturity, in.Expiry)
	case in.Kind != BondOption && (in.Kind != Bond || in.Coupon != 0) && (in.Frequency < 1 || in.Frequency > 12):
		return core.Invalidf("frequency = %d is out of range: give from 1 to 12 payments a year", in.Frequency)
	case in.onRates() && (periods < 0.5 || math.Abs(periods-math.Round(periods)) > dateRounding*float64(in.Frequency)):
		return core.Invalidf("tenor = %g is not a whole number of periods at frequency = %d", in.Tenor, in.Frequency)
	case !(math.Abs(in.Coupon) < 0.25):
		return core.Invalidf("coupon = %g is out of range: write a decimal under 0.25, such as 0.04 for 4%%", in.Coupon)
	case byPrice && !(in.Strike > 0 && in.Strike < 3):
		return core.Invalidf("strike = %g is out of range: write the price of a face of 1, such as 0.98 for 98%%", in.Strike)
	case !(math.Abs(in.Strike) < 1) && in.onRates():
		return errStrikeUnits(in.Strike)
	case in.Kind == Callable && (len(in.Exercise) == 0 || in.AtTheMoney):
		return core.Invalidf("it needs a strike and a list of exercise dates, such as exercise = [2, 3, 4]")
	case in.Kind == Callable || in.Kind == Swaption:
		_, err := in.exerciseDates(in.Dates())
		return err
	case len(in.Exercise) > 0:
		return core.Invalidf("a %s has no exercise dates", in.Kind)
	}
	return nil
}

func errStrikeUnits(strike float64) error {
	return core.Invalidf("strike = %g is out of range: write a rate as a decimal, such as 0.04 for 4%%", strike)
}
