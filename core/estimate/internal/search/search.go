package search

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// Options steer a search.
type Options struct {
	// Start is a parameter vector to search from, besides the model's own proposals, and StartNoise
	// holds its errors. Both may be nil.
	Start, StartNoise []float64
	// Summary describes the data to the model that proposes starts.
	Summary core.Summary
	// Screen, if set, is a cheaper filter for all but the final climbs.
	Screen core.Filter

	Wide       bool
	Single     bool // one climb, from the first start
	NelderMead bool
	// Joint says that a model which has stages is estimated in one.
	Joint bool
	// ForHessian climbs far enough for the Hessian at the top to be sound.
	ForHessian bool
	// Converged is the predicted gain under which a fit has converged.
	Converged float64
	// Iterations limits each climb. Zero means a limit that suits the model.
	Iterations int
	// Progress, if set, is called as the work advances, by one goroutine at a time.
	Progress func(Progress)
}

// Progress counts a search's climbs.
type Progress struct {
	Done, Planned int
	LogLik        float64 // the highest so far
}

// Outcome is a finished search.
type Outcome struct {
	// Peaks are the distinct local maxima, highest first. The first is climbed to its very top.
	Peaks  []*optimize.Optimum[*likelihood.Point]
	Climbs int
	// Common is near the highest peak with one error for all maturities, if the search passed there.
	Common *likelihood.Start
	// Unconfirmed says that the search raced many starts, and that no two came near the highest peak.
	Unconfirmed bool
}

// Run looks for the likelihood's highest peak. A wide search is the standard one and then more, so
// it never ends lower.
func Run(ctx context.Context, p *likelihood.Problem, options Options) (Outcome, error) {
	s := newSearch(p, options)
	err := s.pass(ctx, s.standardPlan(), nil)
	if err == nil && options.Wide {
		standard := s.peaks.Take(len(s.peaks.List))
		if err = s.pass(ctx, s.plan.widened(), standard[0].At); err != nil {
			s.peaks.List = nil // they are not polished
		}
		s.peaks.Restore(standard)
		err = optimize.IgnoreRejection(err)
	}
	return Outcome{Peaks: s.peaks.List, Climbs: s.status.Done, Common: s.common, Unconfirmed: s.unconfirmed}, err
}

type search struct {
	// Problem is the one being climbed: the whole, or for a time one with fewer dates.
	*likelihood.Problem
	whole       *likelihood.Problem
	options     Options
	plan        plan
	slow        bool // each step of a climb is dear
	rng         *rand.Rand
	peaks       optimize.Optima[*likelihood.Point] // in the space being searched
	tried       map[trial]bool
	common      *likelihood.Start
	unconfirmed bool

	progress sync.Mutex
	status   Progress
}

type peak = optimize.Optimum[*likelihood.Point]

func newSearch(p *likelihood.Problem, options Options) *search {
	s := &search{Problem: p, whole: p, options: options, rng: rand.New(rand.NewPCG(1, 2)), tried: map[trial]bool{}}
	s.slow = p.Pricing == likelihood.ByPDE || p.Pricing == likelihood.ByModel || options.Joint && p.Desc.Series != nil
	s.peaks.Same = s.samePeak
	return s
}

// screenGain is the predicted gain at which a climb is high enough to be compared with others.
const screenGain = 0.05

func (s *search) goal(level optimize.Accuracy, gain float64, iterations int) optimize.Goal {
	return optimize.Goal{Level: level, Gain: gain, KinkGain: s.options.Converged / 4, NelderMead: s.options.NelderMead,
		Iterations: min(iterations, cmp.Or(s.options.Iterations, iterations))}
}

// screening is the goal of a climb that must face the peaks so far.
func (s *search) screening() optimize.Goal {
	g := s.goal(optimize.Forward, screenGain, 300)
	g.Rival, g.Damping = s.rival(), 0.2
	if s.slow {
		// Coarse grids blur the likelihood by more than this anyway.
		g.Gain = max(screenGain, float64(len(s.Panel.Dates))/500)
	}
	if s.Pricing == likelihood.ByPDE {
		g.Iterations, g.Budget = min(g.Iterations, 100), 450_000 // in nodes, so fine grids get fewer steps
	}
	return g
}

// rough is the goal of a climb that only prepares a start.
func (s *search) rough() optimize.Goal {
	g := s.screening()
	if g.Rival != nil {
		// The next stage may reverse the order of peaks, but not of those so far apart.
		*g.Rival -= float64(len(s.Panel.Dates)) / 2
	}
	if g.Damping = 2; !s.Settings.CommonNoise {
		g.Gain = max(g.Gain, float64(len(s.Panel.Dates))/1000)
	}
	return g
}

// rival is the height of the highest peak so far, or nil.
func (s *search) rival() *float64 {
	if len(s.peaks.List) == 0 {
		return nil
	}
	return new(s.best().Value)
}

// best is the highest peak so far. There must be one.
func (s *search) best() *likelihood.Point { return s.peaks.List[0].At }

func startsAt(peaks []*peak) (starts []likelihood.Start) {
	for _, p := range peaks {
		starts = append(starts, p.At.Start())
	}
	return starts
}

// wave climbs from each start, and records the peaks.
func (s *search) wave(ctx context.Context, sp optimize.Space, starts []likelihood.Start, g optimize.Goal) error {
	s.report(0, len(starts))
	return s.peaks.Wave(len(starts), func(i int) (likelihood.Summit, error) {
		defer s.report(1, 0)
		return s.climbSteadily(ctx, sp, starts[i], g)
	})
}

// apart runs part of a search without the peaks so far as its rivals, and then adds what it found to them.
func (s *search) apart(part func(kept []*peak) error) error {
	kept := s.peaks.Take(len(s.peaks.List))
	defer s.peaks.Restore(kept)
	return part(kept)
}

func (s *search) report(done, planned int) {
	s.progress.Lock()
	defer s.progress.Unlock()
	s.status.Done, s.status.Planned = s.status.Done+done, s.status.Planned+planned
	if s.options.Progress != nil {
		s.status.LogLik = math.NaN()
		if best := s.whole.Highest(); best != nil {
			s.status.LogLik = best.Value
		}
		s.options.Progress(s.status)
	}
}

// samePeak compares heights and errors, not parameters, which differ along flat ridges.
func (s *search) samePeak(a, b likelihood.Summit) bool {
	if math.Abs(a.At.Value-b.At.Value) > 0.5+10*min(a.Gain+b.Gain, 1e-3*float64(len(s.Panel.Dates))) {
		return false
	}
	x, y := a.At.X[s.Params:], b.At.X[s.Params:]
	for i := range x {
		if math.Abs(x[i]-y[i]) > 0.05*slices.Max(x) {
			return false
		}
	}
	return true
}
