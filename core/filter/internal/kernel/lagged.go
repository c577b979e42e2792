package kernel

// Lagged is the kernels for an observation of the state less a share ρ of its last value,
//
//	y = R·χ + e, with χ = x(t) − ρ·x(t−1),
//
// which is what quasi-differencing leaves of errors that persist. Here [Date.Transition] leads to the
// date, and DesignSum has χ in the place of x. A belief is a filtered mean, before flooring, and its
// covariance. With S the covariance of y and v its innovation, a gain record lists L⁻¹ and the
// diagonal of D⁻¹ for S = L·D·L', then D⁻¹·L⁻¹·Cov(y, x) and D⁻¹·L⁻¹·v.
type Lagged struct {
	// Forward moves a belief on one date. It returns det S and the innovation's quadratic form.
	Forward func(d *Date, rho float64, before, obs, gain, after []float64) (det, square float64)
	// Backward turns the derivatives in the belief after the date into those in the belief before it.
	// It returns the derivative in ρ that comes through χ.
	Backward func(d *Date, rho float64, before, gain, carry, smoothed []float64) float64
}

var lagged [MaxStates + 1]Lagged

// LaggedFor returns the kernels for n states.
func LaggedFor(n int) Lagged { return lagged[n] }

// LaggedGainSize is the length of a gain record of [Lagged].
func LaggedGainSize(n int) int { return 2*n*n + 2*n }
