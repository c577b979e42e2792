package host

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// Method says what a fit optimises.
type Method string

// The methods.
const (
	MaximumLikelihood Method = "ml"
	// LeastSquares minimises squared pricing errors, and does not estimate the P dynamics.
	LeastSquares Method = "sse"
)

// FitOptions steer a fit; [estimate.Options] explains those that have the same names there.
type FitOptions struct {
	FilterOptions
	Method         Method
	Fix            map[string]float64
	Noise          estimate.NoiseForm
	MinNoiseBP     float64 // the least standard deviation that an error may take
	Errors         estimate.ErrorForm
	MeanReversion  estimate.MeanReversion
	Search         estimate.Search
	Optimizer      estimate.Optimizer
	StandardErrors estimate.Covariance // or [Bootstrap]
	MaxIterations  int
	Joint          bool
	Match          []float64
	MatchDate      time.Time
	// TestFrom, if set, ends the fit before a date, and scores one-step forecasts on both sides of it.
	TestFrom time.Time
	// Replications, by default 200, Seed and Placement steer a bootstrap.
	Replications int
	Seed         uint64
	Placement
	// Resume takes each setting that is left at its zero value from the model's own fit, and adds the
	// values that it fixed to Fix. Without it, a fitted model gives only a start and its filter.
	Resume bool
	// Out, if set, is a folder to save to, as [Fit.Save] does. It is checked before the work starts.
	Out string

	typed setting.Values // the flags as they were typed, for the record
}

func (o *FitOptions) fields() setting.Fields {
	return slices.Concat(o.FilterOptions.fields(), setting.Fields{
		setting.Word("method", &o.Method).Or(string(MaximumLikelihood)),
		setting.Named("fix", &o.Fix, func(name string, v float64) string { return name + "=" + setting.FormatNumber(v) },
			func(name, text string) (string, float64, error) {
				v, err := setting.Number("fix "+name, text)
				return name, v, err
			}),
		setting.Word("noise", &o.Noise),
		setting.Float("min-noise", &o.MinNoiseBP),
		setting.Word("errors", &o.Errors).Or(string(estimate.IndependentErrors)),
		setting.Word("mean-reversion", &o.MeanReversion).Or(string(estimate.EstimatedReversion)),
		setting.Word("search", &o.Search).Or(string(estimate.StandardSearch)),
		setting.Word("optimizer", &o.Optimizer).Or(string(estimate.QuasiNewton)),
		setting.Word("se", &o.StandardErrors).Or(string(estimate.OuterProduct)),
		setting.Int("max-iterations", &o.MaxIterations).Or(strconv.Itoa(2000)),
		setting.Bool("joint", &o.Joint),
		setting.Maturities("match", &o.Match),
		setting.Date("match-date", &o.MatchDate),
		setting.Date("test-from", &o.TestFrom),
	})
}

// SetFlags sets what the flags of tenor fit would, given their texts by name. It ignores other names,
// but the fit's record lists them all.
func (o *FitOptions) SetFlags(flags map[string][]string) error {
	o.typed = maps.Clone(flags)
	return o.fields().Set(flags)
}

func (o *FitOptions) purpose() purpose {
	if o.Resume {
		return toResume
	}
	return toFit
}

// recorded gives the settings of the model's own fit, apart from those at their defaults.
func (m *Model) recorded() (setting.Values, error) {
	r := m.Record()
	if r == nil {
		return setting.Values{}, nil
	}
	values := setting.ParseFlags(r.Flags)
	// A comparison's flags may fix other models' parameters too, and people edit these entries.
	values["fix"], values["method"] = r.Fixed, []string{r.Method}
	if values["noise"] = nil; r.Noise == string(estimate.Common) && !m.pricesOnly() && !m.Describe().CommonNoise && !m.Describe().OwnNoise {
		values["noise"] = []string{r.Noise}
	} else if r.Noise == string(estimate.PerMaturity) && m.Describe().CommonNoise {
		values["noise"] = []string{r.Noise}
	}
	if values["errors"] = nil; m.decay() > 0 {
		values["errors"] = []string{string(estimate.PersistentErrors)}
	}
	var o FitOptions
	if err := o.fields().Set(values); err != nil {
		return nil, core.Invalidf("%s: in [fit], %w", m.label, err)
	}
	return o.fields().Changed(), nil
}

// inherit applies Resume, and without it says which settings of the model's own fit are dropped.
func (m *Model) inherit(o FitOptions) (FitOptions, error) {
	own, err := m.recorded()
	if err != nil {
		return o, err
	}
	if o.Resume && m.Record() == nil {
		return o, core.Invalidf("--resume goes on from a fit's folder or model file, and %s records no fit; leave --resume out", m.label)
	}
	given := o.fields().Given()
	own["fix"] = slices.DeleteFunc(own["fix"], func(pair string) bool {
		name, _, _ := strings.Cut(pair, "=")
		_, overridden := o.Fix[name]
		return overridden
	})
	maps.DeleteFunc(own, func(name string, _ []string) bool {
		return name != "fix" && given[name] != nil || name == "filter" || name == "exact" && !m.pricesOnly() // chooseFilter keeps those
	})
	if !o.Resume {
		// The others change how a fit goes about its work, not what it estimates.
		for _, name := range []string{"search", "optimizer", "max-iterations", "solver"} {
			delete(own, name)
		}
		if dropped := own.Flags(); dropped != nil {
			m.host.warn(fmt.Sprintf("%s was fitted with %s, which this refit drops; add --resume to keep the file's own settings", m.label, strings.Join(dropped, " ")))
		}
		return o, nil
	}
	if kept := own.Flags(); kept != nil {
		m.host.note(fmt.Sprintf("going on from %s with %s", m.label, strings.Join(kept, " ")))
	}
	own["fix"] = slices.Concat(own["fix"], given["fix"])
	return o, o.fields().Set(own)
}

// resolve turns the options into the estimator's, for a model and its data. A model file is the start.
func (s *sample) resolve(o FitOptions) (choice filterChoice, err error) {
	method := cmp.Or(o.Method, MaximumLikelihood)
	if method != MaximumLikelihood && method != LeastSquares {
		return choice, core.Invalidf("unknown method %q; choose from ml, sse", method)
	}
	if s.Describe().Observed() { // nothing is filtered, as checkFitOptions says
		method, o.Filter, o.Exact = MaximumLikelihood, "kalman", nil
	}
	if choice, err = s.chooseFilter(o.FilterOptions, method); err != nil {
		return choice, err
	}
	e := &choice.options
	e.Noise, e.Search, e.Optimizer, e.Covariance = o.Noise, o.Search, o.Optimizer, o.StandardErrors
	e.MaxIterations, e.Fix, e.MinNoise = o.MaxIterations, o.Fix, o.MinNoiseBP/bp
	e.Joint, e.Match, e.MatchDate = o.Joint, setting.Ascending(o.Match), o.MatchDate
	// A model file's random walk is dropped unless the fit asks for one.
	e.Errors, e.MeanReversion, e.Surveys = o.Errors, cmp.Or(o.MeanReversion, estimate.EstimatedReversion), s.surveys
	if o.Errors == estimate.PersistentErrors {
		e.Decay = s.decay()
	}
	if o.StandardErrors == Bootstrap {
		return choice, core.Invalidf("--se bootstrap is for a single fit; use tenor fit")
	}
	if method == LeastSquares {
		e.Noise, e.PricingOnly = estimate.Common, true
	}
	if (e.Match != nil || !o.MatchDate.IsZero()) && !s.Describe().Observed() {
		return choice, core.Invalidf("--match and --match-date are for models with observed factors, which %s is not", s.Name())
	}
	if s.file != nil {
		e.Start = s.params
		// A file fitted to other maturities still gives a start for the parameters.
		e.StartNoise, _ = s.file.NoiseAt(s.panel.Maturities)
	}
	return choice, nil
}
