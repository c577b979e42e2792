// Package derivative prices interest-rate options on any model that is free of arbitrage, and
// calibrates models to their volatilities.
//
// A [Model] with a [Curve] is shifted: its short rate gains the function of time that makes it match
// that curve exactly. This turns Vasicek's model into Hull and White's, and Cox, Ingersoll and Ross's
// into CIR++. [Price] picks each instrument's method from the model's Spec alone.
//
// Times are year fractions on one curve. There are no calendars, day counts or basis curves.
package derivative
