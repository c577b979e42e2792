package host

import (
	"cmp"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/modelfile"
)

// MarketCurve is a day's zero-coupon curve. It is interpolated as [derivative.Curve] says.
type MarketCurve = modelfile.Curve

// ReadCurve reads two columns of maturity and yield, or the last date of any file of yields.
func (h *Host) ReadCurve(path string, options dataio.Options) (*MarketCurve, error) {
	c, err := dataio.ReadCurve(path, options)
	if err != nil {
		return nil, err
	}
	h.note(c.Notes...)
	h.warn(c.Warnings...)
	return &MarketCurve{Source: path, Maturities: c.Maturities, Yields: c.Yields}, nil
}

// Shifted returns the model with the function of time added to its short rate that makes it match a
// market curve exactly. It replaces any curve that the model had. A shifted model prices, and simulates
// under Q.
func (m *Model) Shifted(curve *MarketCurve) (*Model, error) {
	if err := m.needsNoArbitrage("--curve"); err != nil {
		return nil, err
	}
	if _, err := interpolated(curve); err != nil {
		return nil, err
	}
	out, file := *m, m.file
	if file == nil {
		m.noteDefaults()
		file = m.valued(m.params, nil, nil)
	}
	out.file = new(*file)
	out.file.Curve = &MarketCurve{Source: curve.Source, Maturities: list(curve.Maturities), Yields: list(curve.Yields), Extrapolate: curve.Extrapolate}
	return &out, nil
}

// MarketCurve is the curve to which the model is shifted, or nil. It must not be changed.
func (m *Model) MarketCurve() *MarketCurve {
	if m.file == nil {
		return nil
	}
	return m.file.Curve
}

func interpolated(c *MarketCurve) (*derivative.Curve, error) {
	if c == nil {
		return nil, core.Invalidf("a market curve is needed; give it with --curve")
	}
	curve, err := derivative.NewCurve(c.Maturities, c.Yields)
	if err != nil {
		return nil, blameFile(cmp.Or(c.Source, "the curve"), err)
	}
	if curve.Extrapolate = c.Extrapolate; c.Source != "" {
		curve.Name += " in " + c.Source
	}
	return curve, nil
}
