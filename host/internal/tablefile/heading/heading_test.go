package heading

import "testing"

func TestRead(t *testing.T) {
	for text, want := range map[string]struct {
		maturity float64
		kind     Kind
	}{
		"1Y6M": {1.5, Unstated}, "0.0833Y": {1.0 / 12, Unstated}, "par_5y": {5, Par}, "10-year spot rate": {10, Zero}, "fwd 2Y": {2, Forward},
		"DGS3MO": {0.25, Par}, "GS10": {10, Par}, "DGS10_CHG": {10, Other}, "BC_6MONTH": {0.5, Par}, "SR_1Y3M": {1.25, Zero},
		"ZC1025YR": {10.25, Zero}, "SVENPY07": {7, Par}, "10Y term premium": {10, Other}, "DFF": {0, Other}, "SVENYXX": {},
	} {
		if got := Read(text); got.Maturity != want.maturity || got.Kind != want.kind {
			t.Errorf("%q: got %+v, want %+v", text, got, want)
		}
	}
}

func TestGuessUnit(t *testing.T) {
	for want, lists := range map[string][][]float64{
		"months": {{3, 12, 60, 120}, {1, 2, 3, 6, 12, 24, 36}, {1, 1.5, 3, 360}},
		"years":  {{0.25, 1, 3}, {0.5, 1, 2, 5}, {1, 2, 5, 10}, {2, 10, 30}},
		"":       {{1, 3, 6}, {1, 2, 3, 6, 12}, {1, 2, 3, 4, 5}, {0.5, 1, 3, 6, 12}, {1, 10, 50, 100}},
	} {
		for _, numbers := range lists {
			if got := GuessUnit(numbers); got != want {
				t.Errorf("%v: got %q, want %q", numbers, got, want)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range []string{"3M", "y10", "1Y6M", "SR_1Y3M", "maturity of 1.0 year", "Parameter Beta0 ", "10年"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		Describe(text)
		if m := Read(text); !(m.Maturity >= 0 && m.Maturity <= MaxYears) {
			t.Fatalf("%q: got %+v", text, m)
		}
	})
}
