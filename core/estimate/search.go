package estimate

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// search looks for the highest peak in waves of independent climbs. A wave depends only on those
// before it, so the outcome does not depend on the number of cores.
type search struct {
	*problem
	effort int  // scales the number of climbs
	slow   bool // the model is priced by PDE or by itself
	curved bool // its yields are not linear in the state
	rng    *rand.Rand
	peaks  []*peak // in the space being searched, highest first

	progress  sync.Mutex
	status    Progress
	rejection error // the first start's, to explain a search that finds nothing
}

type peak struct {
	summit
	climbs int // that ended here
	tried  map[string]bool
}

// screenGain is the predicted gain at which a climb is high enough to be compared with others.
const screenGain = 0.05

// plan suits the search to how the model is priced, and to the panel.
func (s *search) plan(ctx context.Context) {
	var byPDE bool
	// After an error here, the first climb will meet the same one.
	if evals, err := core.Evaluate(ctx, s.model, s.desc, core.Batch{Params: [][]float64{s.desc.Defaults()}}); err == nil {
		spec := &evals[0].Spec
		byPDE = spec.Rate.Blocks != nil && !spec.OwnYields
		s.slow = byPDE || spec.OwnYields || s.options.Joint && s.desc.Series != nil
		s.curved = byPDE || spec.OwnYields || spec.Rate.Quadratic != nil
	}
	// Short panels have more peaks of like height, and a PDE's climbs part ways most of all.
	if s.effort = 1; len(s.panel.Dates) < 1000 && (byPDE || !s.slow) {
		s.effort = 2
	}
	if s.options.Search == WideSearch {
		s.effort *= 4
	}
}

func (s *search) run(ctx context.Context) error {
	starts, err := s.starts()
	if err != nil {
		return err
	}
	noise := s.options.Noise
	if s.options.Search == NoSearch {
		s.peaks = []*peak{{summit: summit{point: &point{full: starts[0].full}}, climbs: 1}}
		if s.options.StartNoise != nil {
			return nil // it is near a peak already
		}
		return s.wave(ctx, s.space(noise, true), startsAt(s.takePeaks(1)), s.screening())
	}
	// With one common error the likelihood has few peaks, and a rough start does no harm.
	var given []start
	if s.options.StartNoise != nil {
		given = []start{starts[0]}
	}
	for i, from := range starts {
		starts[i].full = s.fullVector(from.full[:s.params], nil)
	}
	rough := s.screening()
	if noise == PerMaturity {
		if s.slow {
			rough.iterations = min(rough.iterations, 100)
		}
		rough.gain = max(rough.gain, float64(len(s.panel.Dates))/1000)
	}
	if s.curved && len(s.options.Exact) > 0 {
		if starts, err = s.easeIn(ctx, starts, rough); err != nil {
			return err
		}
	}
	if err := s.wave(ctx, s.space(Common, false), starts, rough); err != nil {
		return err
	}
	if err := s.shake(ctx, s.space(Common, false), rough); err != nil {
		return err
	}
	if noise == PerMaturity {
		disagreed := len(s.peaks) > 1
		if err := s.explore(ctx, s.space(noise, false), s.takePeaks(s.breadth(1))); err != nil {
			return err
		}
		if err := s.regress(ctx, s.space(noise, false), rough); err != nil {
			return err
		}
		if disagreed && (!s.slow || s.effort > 1) {
			if err := s.reweigh(ctx, s.space(noise, false), starts, rough); err != nil {
				return err
			}
		}
	}
	whole := s.space(noise, true)
	if len(whole) > len(s.space(noise, false)) {
		simpler := s.takePeaks(s.breadth(2))
		if err := s.wave(ctx, whole, startsAt(simpler), s.screening()); err != nil {
			return err
		}
		if len(simpler) > 0 && (len(s.peaks) == 0 || s.peaks[0].logLik < simpler[0].logLik-screenGain) {
			s.record(simpler[0].summit)
		}
		if !s.slow || s.effort > 1 {
			if err := s.explore(ctx, whole, nil); err != nil {
				return err
			}
		}
	}
	return s.wave(ctx, whole, given, s.screening())
}

func (s *search) screening() goal {
	g := goal{level: forward, gain: screenGain, iterations: min(s.options.MaxIterations, 300), rival: math.Inf(-1)}
	if s.slow {
		// Coarse grids blur the likelihood by more than this anyway.
		g.gain = max(screenGain, float64(len(s.panel.Dates))/500)
	}
	if len(s.peaks) > 0 {
		g.rival = s.peaks[0].logLik
	}
	return g
}

// starts lists the user's start, if any, and then the model's proposals.
func (s *search) starts() ([]start, error) {
	var starts []start
	if s.options.Start != nil {
		starts = append(starts, start{full: s.normalized(s.fullVector(s.options.Start, s.options.StartNoise))})
		if s.options.Search == NoSearch {
			return starts, nil
		}
	}
	proposals, err := s.model.Starts(s.summary())
	if err != nil {
		return nil, err
	}
	if len(proposals) == 0 {
		proposals = append(proposals, s.desc.Defaults())
	}
	for _, params := range proposals {
		if err := s.desc.CheckDomains(params); err != nil {
			return nil, core.Faultf("it proposes a start in which %s", err.Error())
		}
		full := s.fullVector(params, nil)
		for i, param := range s.desc.Params {
			if param.Held && s.options.Start != nil {
				full[i] = starts[0].full[i]
			}
		}
		if !slices.ContainsFunc(starts, func(other start) bool { return slices.Equal(other.full, full) }) {
			starts = append(starts, start{full: full})
		}
	}
	return starts, nil
}

// breadth is how many peaks go on to the next stage.
func (s *search) breadth(extra int) int {
	if s.slow {
		return s.effort + extra - 1
	}
	return s.effort + extra
}

// takePeaks ends a stage: it returns the highest peaks and forgets them all.
func (s *search) takePeaks(most int) []*peak {
	peaks := s.peaks[:min(most, len(s.peaks))]
	s.peaks = nil
	return peaks
}

func startsAt(peaks []*peak) (starts []start) {
	for _, p := range peaks {
		starts = append(starts, start{p.full, p.grids})
	}
	return starts
}

// wave climbs from each start, and records the peaks.
func (s *search) wave(ctx context.Context, sp space, starts []start, g goal) error {
	s.report(0, len(starts))
	summits, rejections := make([]summit, len(starts)), make([]error, len(starts))
	// One climb more than cores fills the time spent waiting for a plugin.
	err := parallel.Limit(runtime.GOMAXPROCS(0)+1, len(starts), func(i int) error {
		defer s.report(1, 0)
		summits[i], rejections[i] = s.climb(ctx, sp, starts[i], g)
		return ignoreRejection(rejections[i])
	})
	if err != nil {
		return err
	}
	for i, top := range summits {
		if s.rejection = cmp.Or(s.rejection, rejections[i]); rejections[i] == nil && !top.abandoned {
			s.record(top)
		}
	}
	return nil
}

func (s *search) report(done, planned int) {
	s.progress.Lock()
	defer s.progress.Unlock()
	s.status.Done, s.status.Planned = s.status.Done+done, s.status.Planned+planned
	if s.options.Progress != nil {
		s.status.LogLik = math.NaN()
		if best := s.highest(); best != nil {
			s.status.LogLik = best.logLik
		}
		s.options.Progress(s.status)
	}
}

func (s *search) record(top summit) {
	i := slices.IndexFunc(s.peaks, func(p *peak) bool { return s.samePeak(p.summit, top) })
	if i < 0 {
		i, s.peaks = len(s.peaks), append(s.peaks, &peak{summit: top, tried: map[string]bool{}})
	}
	if s.peaks[i].climbs++; top.logLik > s.peaks[i].logLik {
		s.peaks[i].summit = top
	}
	slices.SortStableFunc(s.peaks, func(a, b *peak) int { return cmp.Compare(b.logLik, a.logLik) })
}

// recordAll records peaks again, with their counts. One that has lost its point is dropped.
func (s *search) recordAll(peaks []*peak) {
	for _, p := range peaks {
		for i := 0; p.point != nil && i < p.climbs; i++ {
			s.record(p.summit)
		}
	}
}

// samePeak compares heights and errors, not parameters, which differ along flat ridges.
func (s *search) samePeak(a, b summit) bool {
	if math.Abs(a.logLik-b.logLik) > 0.5+10*min(a.gain+b.gain, 1e-3*float64(len(s.panel.Dates))) {
		return false
	}
	x, y := a.full[s.params:], b.full[s.params:]
	for i := range x {
		if math.Abs(x[i]-y[i]) > 0.05*slices.Max(x) {
			return false
		}
	}
	return true
}
