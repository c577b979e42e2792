package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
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
	effort int
	slow   bool // the model is priced by PDE or by itself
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

func (s *search) run(ctx context.Context) error {
	starts, err := s.starts()
	if err != nil {
		return err
	}
	noise := s.options.Noise
	if s.options.Search == NoSearch {
		s.peaks = []*peak{{summit: summit{point: &point{full: starts[0]}}, climbs: 1}}
		if s.options.StartNoise != nil {
			return nil // it is near a peak already
		}
		return s.wave(ctx, s.space(noise, true), vectors(s.takePeaks(1)), s.screening())
	}
	// With one common error the likelihood has few peaks, and a rough start does no harm.
	var given [][]float64
	if s.options.StartNoise != nil {
		given = starts[:1]
	}
	for i, start := range starts {
		starts[i] = s.fullVector(start[:s.params], nil)
	}
	rough := s.screening()
	if noise == PerMaturity {
		rough.gain = max(rough.gain, float64(len(s.panel.Dates))/float64(tune("rough", 1000)))
	}
	if err := s.wave(ctx, s.space(Common, false), starts, rough); err != nil {
		return err
	}
	if err := s.shake(ctx, s.space(Common, false), rough); err != nil {
		return err
	}
	if noise == PerMaturity {
		if err := s.explore(ctx, s.space(noise, false), s.takePeaks(s.breadth(1))); err != nil {
			return err
		}
	}
	whole := s.space(noise, true)
	if len(whole) > len(s.space(noise, false)) {
		if err := s.wave(ctx, whole, vectors(s.takePeaks(s.breadth(2))), s.screening()); err != nil {
			return err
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
		g.gain, g.iterations = max(screenGain, float64(len(s.panel.Dates))/500), min(g.iterations, tune("slowit", 200))
	}
	if len(s.peaks) > 0 {
		g.rival = s.peaks[0].logLik
	}
	return g
}

// starts lists the user's start, if any, and then the model's proposals.
func (s *search) starts() ([][]float64, error) {
	var starts [][]float64
	if s.options.Start != nil {
		starts = append(starts, s.normalized(s.fullVector(s.options.Start, s.options.StartNoise)))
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
				full[i] = starts[0][i]
			}
		}
		starts = append(starts, full)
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

func vectors(peaks []*peak) (fulls [][]float64) {
	for _, p := range peaks {
		fulls = append(fulls, p.full)
	}
	return fulls
}

// wave climbs from each start, and records the peaks.
func (s *search) wave(ctx context.Context, sp space, starts [][]float64, g goal) error {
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
		if os.Getenv("T_trace") != "" && rejections[i] == nil {
			fmt.Fprintf(os.Stderr, "%d ll %.2f gain %.3g reached %v aband %v evals %d from %v to %v %.3g\n", len(sp), top.logLik, top.gain, top.reached, top.abandoned, s.evaluations, s.smallest(starts[i]), s.smallest(top.full), top.full[:s.params])
		}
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

// smallest lists the maturities with the least errors, as many as there are states.
func (p *problem) smallest(full []float64) []int {
	noise := full[p.params:]
	order := make([]int, len(noise))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(noise[i], noise[j]) })
	order = order[:min(len(order), len(p.desc.States))]
	slices.Sort(order)
	return order
}

// shake climbs from random moves of the best peak's parameters, for as long as that finds higher
// ones. It is skipped where every climb so far has agreed.
func (s *search) shake(ctx context.Context, sp space, g goal) error {
	if len(s.peaks) == 0 || s.effort == 1 && s.slow || s.effort == 1 && len(s.peaks) == 1 && s.peaks[0].climbs > 1 {
		return nil
	}
	for range maxRounds {
		var starts [][]float64
		for k := range 2 * s.effort {
			step := make([]float64, len(sp))
			for i, a := range sp {
				if !a.noise {
					step[i] = s.rng.NormFloat64()
				}
			}
			starts = append(starts, sp.moved(s.peaks[k%min(2, len(s.peaks))].full, step, 0.7))
		}
		g.rival = s.peaks[0].logLik
		if err := s.wave(ctx, sp, starts, g); err != nil || s.peaks[0].logLik < g.rival+max(1, 10*g.gain) {
			return err
		}
	}
	return nil
}

const maxRounds = 8

// explore tries other sets of exact maturities: first from the given bases, then from the best
// peak, until that stays the best.
func (s *search) explore(ctx context.Context, sp space, bases []*peak) error {
	if s.options.Noise == Common {
		return nil
	}
	for round := range maxRounds {
		if len(s.peaks) > 0 {
			bases = s.peaks[:1]
		}
		var starts [][]float64
		for rank, base := range bases {
			count := tune("moves", 4) * s.effort
			if rank > 0 || len(s.peaks) == 0 || s.slow {
				count = max(2, count/2)
			}
			moves, err := s.moves(ctx, base, count)
			if ignoreRejection(err) != nil {
				return err
			}
			if len(s.peaks) == 0 && (rank == 0 || len(moves) == 0) {
				moves = append(moves, base.full)
			}
			starts = append(starts, moves...)
		}
		g := s.screening()
		if err := s.wave(ctx, sp, starts, g); err != nil || len(s.peaks) == 0 {
			return err
		}
		if round == 0 && s.effort > 1 || s.effort > 2 {
			if err := s.shake(ctx, sp, s.screening()); err != nil {
				return err
			}
		}
		if s.peaks[0].logLik < g.rival+1 || s.slow && s.effort == 1 && s.peaks[0].region != nil {
			break
		}
	}
	return nil
}

// moves proposes starts that keep a peak's parameters and make other maturities exact. It draws in
// turn on a ranking by the model's present loadings and one by free loadings.
func (s *search) moves(ctx context.Context, from *peak, count int) ([][]float64, error) {
	if len(s.panel.Maturities) <= len(s.desc.States) || len(s.options.Exact) > 0 {
		return nil, nil
	}
	a, err := s.assess(ctx, from.system, core.Want{States: true})
	if err != nil {
		return nil, err
	}
	g, err := newGeometry(s.panel, a)
	if err != nil {
		return nil, err
	}
	if len(s.peaks) > 0 {
		from.tried[exactSet{maturities: s.smallest(from.full)}.key()] = true
	}
	notSummit := func(e exactSet) bool { return !e.summit }
	present, free := g.rank(false), g.rank(true)
	queues := [][]exactSet{present, free, slices.DeleteFunc(slices.Clone(present), notSummit), slices.DeleteFunc(slices.Clone(free), notSummit)}
	var starts [][]float64
	for turn := 0; len(starts) < count && turn < 4*count; turn++ {
		queue := queues[turn%len(queues)]
		if i := slices.IndexFunc(queue, func(e exactSet) bool { return !from.tried[e.key()] }); i >= 0 {
			from.tried[queue[i].key()] = true
			if noise := g.noise(queue[i]); noise != nil {
				starts = append(starts, s.fullVector(from.full[:s.params], noise))
			}
		}
	}
	return starts, nil
}

func (s *search) polishLimit() int {
	if s.options.MaxIterations == defaultIterations && s.slow {
		return tune("slowpolish", 250)
	}
	return s.options.MaxIterations
}

// polish climbs to the very top of each peak that may be the highest.
func (s *search) polish(ctx context.Context) error {
	if len(s.peaks) == 0 {
		return errors.Join(core.Invalidf("no starting point has a likelihood; check the data's units and any fixed values"), s.rejection)
	}
	screened := s.peaks
	contenders := 1
	for contenders < min(len(screened), s.breadth(2)) && screened[contenders].logLik > screened[0].logLik-10 {
		contenders++
	}
	if s.options.Screen != nil {
		s.useFilter(s.options.Filter)
		screened = screened[:contenders]
	}
	s.report(0, contenders)
	rejections := make([]error, contenders)
	err := parallel.Each(contenders, func(i int) error {
		defer s.report(1, 0)
		if screened[i].level == central {
			return nil
		}
		top, err := s.climb(ctx, s.space(s.options.Noise, true), s.normalized(screened[i].full),
			goal{level: central, gain: ConvergedGain / 50, iterations: s.polishLimit(), rival: math.Inf(-1)})
		screened[i].summit = top
		rejections[i] = err
		return ignoreRejection(err)
	})
	if err != nil {
		return err
	}
	s.peaks = nil
	for _, p := range screened {
		for i := 0; p.point != nil && i < p.climbs; i++ {
			s.record(p.summit)
		}
	}
	switch {
	case len(s.peaks) == 0:
		return rejections[0]
	case s.peaks[0].level != central:
		// On finer grids, the peaks that were polished have fallen behind.
		return s.polish(ctx)
	}
	return nil
}
