package filter

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
)

// generalOnly is the Kalman filter without its fast path.
type generalOnly struct{}

func (generalOnly) Prepare(panel *core.Panel) (core.FilterPass, error) {
	return prepareGeneral(panel, tangent)
}

func TestKalman(t *testing.T)      { filtertest.Run(t, Kalman{}) }
func TestGeneralPath(t *testing.T) { filtertest.Run(t, generalOnly{}) }

func runOnce(t *testing.T, f core.Filter, s *core.System, panel *core.Panel, want core.Want) *core.Filtered {
	t.Helper()
	pass, err := f.Prepare(panel)
	if err != nil {
		t.Fatal(err)
	}
	out, err := pass.Run(s, want)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// Differences resolve little where errors are 1e-7, but the two adjoints share no algebra.
func TestTheTwoGradientsAgree(t *testing.T) {
	for _, c := range filtertest.Cases() {
		s, panel := c.Build()
		fast := runOnce(t, Kalman{}, s, panel, core.Want{Gradient: true}).Gradient.Numbers()
		for p, want := range runOnce(t, generalOnly{}, s, panel, core.Want{Gradient: true}).Gradient.Numbers() {
			if gap := floats.Distance(fast[p], want, 2); !(gap <= 1e-6*floats.Norm(want, 2)) {
				t.Errorf("%s, part %d: got %v, want %v", c.Name, p, fast[p], want)
			}
		}
	}
}

func TestNegativeVarianceIsRejected(t *testing.T) {
	s, panel := filtertest.Case{States: 2, Dates: 10}.Build()
	s.Transitions[0].Cov[0] = -1
	for _, f := range []core.Filter{Kalman{}, generalOnly{}} {
		pass, _ := f.Prepare(panel)
		if _, err := pass.Run(s, core.Want{}); !errors.Is(err, core.ErrInvalid) {
			t.Errorf("%T: got %v, want a rejection", f, err)
		}
	}
}
