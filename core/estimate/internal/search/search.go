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
}

// Run looks for the likelihood's highest peak.
func Run(ctx context.Context, p *likelihood.Problem, options Options) (Outcome, error) {
	if options.Screen != nil {
		p.UseFilter(options.Screen)
	}
	s := newSearch(p, options)
	s.plan(ctx)
	err := s.run(ctx)
	if err == nil {
		err = s.polish(ctx)
	}
	return Outcome{Peaks: s.peaks.List, Climbs: s.status.Done}, err
}

type search struct {
	*likelihood.Problem
	options Options
	effort  int  // scales the number of climbs
	slow    bool // the model is priced by PDE or by itself
	curved  bool // its yields are not linear in the state
	rng     *rand.Rand
	peaks   optimize.Optima[*likelihood.Point] // in the space being searched
	tried   map[trial]bool

	progress sync.Mutex
	status   Progress
}

type peak = optimize.Optimum[*likelihood.Point]

// trial is a set of exact maturities, by its key, tried from a peak.
type trial struct {
	from *peak
	set  string
}

func newSearch(p *likelihood.Problem, options Options) *search {
	s := &search{Problem: p, options: options, rng: rand.New(rand.NewPCG(1, 2)), tried: map[trial]bool{}}
	s.peaks.Same = s.samePeak
	return s
}

// screenGain is the predicted gain at which a climb is high enough to be compared with others.
const screenGain = 0.05

// plan suits the search to how the model is priced, and to the panel.
func (s *search) plan(ctx context.Context) {
	var byPDE bool
	// After an error here, the first climb will meet the same one.
	if evals, err := core.Evaluate(ctx, s.Model, s.Desc, core.Batch{Params: [][]float64{s.Desc.Defaults()}}); err == nil {
		spec := &evals[0].Spec
		byPDE = spec.Rate.Blocks != nil && !spec.OwnYields
		s.slow = byPDE || spec.OwnYields || s.options.Joint && s.Desc.Series != nil
		s.curved = spec.OwnYields || !spec.Rate.Affine()
	}
	// Short panels have more peaks of like height, and a PDE's climbs part ways most of all.
	if s.effort = 1; len(s.Panel.Dates) < 1000 && (byPDE || !s.slow) {
		s.effort = 2
	}
	if s.options.Wide {
		s.effort *= 4
	}
}

func (s *search) run(ctx context.Context) error {
	starts, err := Starts(s.Problem, s.options)
	if err != nil {
		return err
	}
	if s.options.Single {
		if s.options.StartNoise == nil {
			return s.wave(ctx, s.Free(), starts[:1], s.screening())
		}
		// It is near a peak already.
		s.peaks.Record(likelihood.Summit{At: &likelihood.Point{Point: optimize.Point{X: starts[0].X}}}, 1)
		return nil
	}
	simple := s.Subspace(s.Settings.CommonNoise, false)
	// With one common error the likelihood has few peaks, and a rough start does no harm.
	var given []likelihood.Start
	if s.options.StartNoise != nil {
		given = []likelihood.Start{starts[0]}
	}
	for i, from := range starts {
		starts[i].X = s.Vector(from.X[:s.Params], nil)
	}
	rough := s.screening()
	if !s.Settings.CommonNoise {
		if s.slow {
			rough.Iterations = min(rough.Iterations, 100)
		}
		rough.Gain = max(rough.Gain, float64(len(s.Panel.Dates))/1000)
	}
	if s.curved && len(s.Settings.Exact) > 0 {
		if starts, err = s.easeIn(ctx, starts, rough); err != nil {
			return err
		}
	}
	if err := s.wave(ctx, s.Subspace(true, false), starts, rough); err != nil {
		return err
	}
	if err := s.perturb(ctx, s.Subspace(true, false), rough); err != nil {
		return err
	}
	if !s.Settings.CommonNoise {
		disagreed := len(s.peaks.List) > 1
		if err := s.explore(ctx, simple, s.peaks.Take(s.breadth(1))); err != nil {
			return err
		}
		if err := s.tryRegressions(ctx, simple, rough); err != nil {
			return err
		}
		if disagreed && (!s.slow || s.effort > 1) {
			if err := s.reweigh(ctx, simple, starts, rough); err != nil {
				return err
			}
		}
	}
	whole := s.Free()
	if len(whole) > len(simple) {
		simpler := s.peaks.Take(s.breadth(2))
		if err := s.wave(ctx, whole, startsAt(simpler), s.screening()); err != nil {
			return err
		}
		if len(simpler) > 0 && (len(s.peaks.List) == 0 || s.peaks.List[0].At.Value < simpler[0].At.Value-screenGain) {
			s.peaks.Record(simpler[0].Summit, 1)
		}
		if !s.slow || s.effort > 1 {
			if err := s.explore(ctx, whole, nil); err != nil {
				return err
			}
		}
	}
	return s.wave(ctx, whole, given, s.screening())
}

func (s *search) goal(level optimize.Accuracy, gain float64, iterations int) optimize.Goal {
	return optimize.Goal{Level: level, Gain: gain, KinkGain: s.options.Converged / 4, NelderMead: s.options.NelderMead,
		Iterations: min(iterations, cmp.Or(s.options.Iterations, iterations))}
}

// rival is the height of the highest peak so far, or nil.
func (s *search) rival() *float64 {
	if len(s.peaks.List) == 0 {
		return nil
	}
	return new(s.peaks.List[0].At.Value)
}

func (s *search) screening() optimize.Goal {
	g := s.goal(optimize.Forward, screenGain, 300)
	g.Rival = s.rival()
	if s.slow {
		// Coarse grids blur the likelihood by more than this anyway.
		g.Gain = max(screenGain, float64(len(s.Panel.Dates))/500)
	}
	return g
}

// breadth is how many peaks go on to the next stage.
func (s *search) breadth(extra int) int {
	if s.slow {
		return s.effort + extra - 1
	}
	return s.effort + extra
}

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
		return s.Climb(ctx, sp, starts[i], g)
	})
}

func (s *search) report(done, planned int) {
	s.progress.Lock()
	defer s.progress.Unlock()
	s.status.Done, s.status.Planned = s.status.Done+done, s.status.Planned+planned
	if s.options.Progress != nil {
		s.status.LogLik = math.NaN()
		if best := s.Highest(); best != nil {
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
