package estimate

// ErrorForm says how the yields' errors move over time.
type ErrorForm string

// The forms.
const (
	IndependentErrors ErrorForm = "independent"
	// PersistentErrors are stationary Ornstein-Uhlenbeck processes, one for each maturity, with a
	// correlation of exp(−decay·Δ) over Δ years.
	PersistentErrors ErrorForm = "persistent"
)

// DecayName names the decay of persistent errors, in [Options.Fix] and in a result.
const DecayName = "noise_decay"
