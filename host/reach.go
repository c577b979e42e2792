package host

import (
	"fmt"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// longestFitted is the longest maturity that the model was fitted to, or 0 if it records no fit.
func (m *Model) longestFitted() float64 {
	r := m.Record()
	if r == nil {
		return 0
	}
	if r.Longest > 0 {
		return r.Longest
	}
	// An older file tells only by the maturities of its errors, or of its last curve.
	if declared := m.Describe().Data.Maturities; declared != nil {
		return slices.Max(declared)
	}
	maturities, _, _ := m.file.NoiseByMaturity() // reading the file has checked both
	if maturities == nil && m.file.State != nil {
		maturities, _, _, _ = m.file.State.Curve()
	}
	return slices.Max(append(maturities, 0))
}

// checkReach warns of a use of yields that lie well beyond the data.
func (m *Model) checkReach(maturities ...float64) {
	const wellBeyond = 1.25
	fitted, used := m.longestFitted(), slices.Max(append([]float64{0}, maturities...))
	if fitted == 0 || used <= wellBeyond*fitted {
		return
	}
	m.host.warn(fmt.Sprintf("%s was fitted to maturities up to %s, and this result needs yields out to %s. Those are extrapolated, and can be "+
		"off by whole percentage points, as can their risk; keep to %[2]s, or fit to longer yields",
		m.label, core.MaturityLabel(fitted), core.MaturityLabel(used)))
}
