package claim

import "slices"

// Keys are the ascending maturities of key rates. A key's move fades linearly to nothing at its
// neighbours, and those of the first and last hold beyond them, so together they are a parallel move.
type Keys []float64

// split gives the two keys that move the yield at a time, and the share of the second.
func (k Keys) split(time float64) (before, after int, share float64) {
	i, _ := slices.BinarySearch(k, time)
	if before, after = max(i-1, 0), min(i, len(k)-1); before < after {
		share = (time - k[before]) / (k[after] - k[before])
	}
	return before, after, share
}

// Hold adds to rates the sensitivities of holding a flow.
func (k Keys) Hold(rates []float64, f Flow) {
	if len(k) > 0 {
		before, after, share := k.split(f.Time)
		rates[before] -= (1 - share) * f.Time * f.Value
		rates[after] -= share * f.Time * f.Value
	}
}

// Differences gives an option's sensitivities by valuing it with each key moved both ways.
func (k Keys) Differences(option Option, value func(Option) (float64, error)) ([]float64, error) {
	const move = 1e-5
	rates := make([]float64, len(k))
	for key := range k {
		for _, size := range []float64{move, -move} {
			moved, changed := k.moved(option, key, size)
			if !changed {
				break
			}
			v, err := value(moved)
			if err != nil {
				return nil, err
			}
			rates[key] += v / (2 * size)
		}
	}
	return rates, nil
}

func (k Keys) moved(option Option, key int, size float64) (moved Option, changed bool) {
	rates := make([]float64, len(k))
	for _, e := range option {
		e.Flows = slices.Clone(e.Flows)
		for j, f := range e.Flows {
			clear(rates)
			k.Hold(rates, f)
			e.Flows[j].Value, changed = f.Value+size*rates[key], changed || rates[key] != 0
		}
		moved = append(moved, e)
	}
	return moved, changed
}
