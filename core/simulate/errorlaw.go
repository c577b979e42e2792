package simulate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
)

// ErrorLaw makes the errors of a simulated panel last. Each maturity's is a stationary
// Ornstein-Uhlenbeck process, with a correlation of exp(−decay·Δ) over Δ years.
type ErrorLaw struct {
	Decays []float64 `json:"decays"` // by maturity
	// Correlation is that of the maturities' shocks. Nil means none.
	Correlation core.Matrix `json:"correlation,omitempty"`
}

// WithErrors returns a source whose errors follow a law.
func (s *PanelSource) WithErrors(law ErrorLaw) (*PanelSource, error) {
	width := len(s.like.Maturities)
	if len(law.Decays) != width || !core.NonNegative.Contains(floats.Min(law.Decays)) || law.Correlation != nil && len(law.Correlation.Flat()) != width*width {
		return nil, core.Invalidf("persistent errors need a decay of 0 or above, and any correlations, for each of the %d maturities", width)
	}
	out := *s
	if out.decays = law.Decays; law.Correlation != nil {
		root := law.Correlation.Flat()
		linalg.Cholesky(root, root, width)
		out.errorRoot = core.MatrixOf(width, width, root)
	}
	return &out, nil
}

// nextErrors moves errors of unit variance on to date t.
func (s *PanelSource) nextErrors(rng *rand.Rand, errs []float64, t int) {
	shocks := make([]float64, len(errs))
	for i := range shocks {
		shocks[i] = rng.NormFloat64()
	}
	for i, shock := range shocks {
		if s.errorRoot != nil {
			shock = floats.Dot(s.errorRoot[i][:i+1], shocks[:i+1])
		}
		if t == 0 || s.decays == nil {
			errs[i] = shock
			continue
		}
		kept := math.Exp(-s.decays[i] * s.like.Steps[t-1])
		errs[i] = kept*errs[i] + math.Sqrt(1-kept*kept)*shock
	}
}
