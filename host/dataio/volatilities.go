package dataio

import "github.com/tenor-rates/tenor/host/internal/volfile"

// Volatility is a quote of normal volatility, as a decimal, for an option that expires after Expiry
// years on rates that then run for Tenor years.
type Volatility struct{ Expiry, Tenor, NormalVol float64 }

// ReadVolatilities reads the at-the-money quotes of a list with the columns expiry, tenor and
// normal_vol_bp, or of a grid of expiries and tenors. Bare times are years. units is bp, percent or
// decimal; if it is empty, the file's own word holds, or else bp. The quotes come back by expiry and
// then tenor. For the notes and warnings too, give the file to the host's calibration.
func ReadVolatilities(path, units string) ([]Volatility, error) {
	file, err := volfile.Read(path, units)
	if err != nil {
		return nil, err
	}
	quotes := make([]Volatility, len(file.Quotes))
	for i, q := range file.Quotes {
		quotes[i] = Volatility(q)
	}
	return quotes, nil
}
