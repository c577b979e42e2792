package modelfile

// Curve is the market curve to which a model is shifted.
type Curve struct {
	// Source names the file that it was read from.
	Source     string    `toml:"source,omitempty" json:"source"`
	Maturities []float64 `toml:"maturities" json:"maturities"`
	// Yields are continuously compounded zero yields, as decimals.
	Yields []float64 `toml:"yields" json:"yields"`
	// Extrapolate allows times past the last maturity.
	Extrapolate bool `toml:"extrapolate,omitempty" json:"extrapolate"`
	// Interpolation is "spline", which an empty one means too, or "monotone", which keeps each yield
	// between those of the nodes on either side.
	Interpolation string `toml:"interpolation,omitempty" json:"interpolation,omitempty"`
}

// Scale multiplies every volatility by Factors[i] until Ends[i], and by the last from then on.
type Scale struct {
	Ends    []float64 `toml:"ends" json:"ends"`
	Factors []float64 `toml:"factors" json:"factors"`
}

// Calibration says how a model was calibrated to option volatilities. Such a model has no estimate of
// its P dynamics.
type Calibration struct {
	Vols       string   `toml:"vols" json:"vols"`
	Instrument string   `toml:"instrument" json:"instrument"`
	Frequency  int      `toml:"frequency" json:"frequency"`
	Quotes     int      `toml:"quotes" json:"quotes"`
	CoTerminal float64  `toml:"coterminal,omitzero" json:"coterminal,omitempty"`
	Fixed      []string `toml:"fixed,omitempty" json:"fixed"`
	RMSEBP     float64  `toml:"rmse_bp" json:"-"`
	Converged  bool     `toml:"converged" json:"-"`
	Warnings   []string `toml:"warnings,omitempty" json:"-"`

	Tenor         string `toml:"tenor" json:"tenor"`
	PluginVersion string `toml:"plugin_version" json:"plugin_version"`
	PluginSHA256  string `toml:"plugin_sha256" json:"plugin_sha256"`
}

// market writes those of the three tables that are set.
func (e *encoder) market(curve *Curve, scale *Scale, calibration *Calibration) {
	if scale != nil {
		e.table("volatility_scale", "each factor multiplies every volatility until its end; the last holds on")
		e.put(scale)
	}
	if curve != nil {
		e.table("curve", "continuously compounded zero yields; --curve replaces them")
		e.put(curve)
	}
	if calibration != nil {
		e.table("calibration", "how these values were made")
		e.put(calibration)
	}
}
