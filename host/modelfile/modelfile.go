// Package modelfile reads and writes the TOML file that holds a model and, after a fit, its last
// state and the record of that fit.
package modelfile

import (
	"maps"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/tomlfile"
	"github.com/tenor-rates/tenor/internal/spell"
)

// Format is the version of the format that this package writes. It reads every earlier one.
const Format = 1

// File is a model file.
type File struct {
	Format  int                `toml:"format"`
	Model   string             `toml:"model"` // family:variant
	Options core.Options       `toml:"options"`
	Params  map[string]float64 `toml:"params"`
	// Noise holds the errors' standard deviations by maturity, such as "3M".
	Noise      map[string]float64 `toml:"noise"`
	State      *State             `toml:"state"`
	Covariance *Covariance        `toml:"covariance"`
	Fit        *Record            `toml:"fit"`
	// Errors is nil for errors that are independent over time.
	Errors *Errors `toml:"errors"`
	// RandomWalk is nil unless a factor has a unit root under P that the parameters do not show.
	RandomWalk *RandomWalk `toml:"random_walk"`
	// SurveyNoise holds the standard deviations of the errors of the surveys that a fit used, by name.
	SurveyNoise map[string]float64 `toml:"survey_noise"`
	// Components are the portfolios of a model whose factors are portfolios of yields.
	Components *core.Components `toml:"components"`
	// These come from a calibration to options.
	Curve       *Curve       `toml:"curve"`
	Scale       *Scale       `toml:"volatility_scale"`
	Calibration *Calibration `toml:"calibration"`
}

// Errors makes each maturity's error an Ornstein-Uhlenbeck process.
type Errors struct {
	Decay float64 `toml:"decay"` // a year
}

// RandomWalk names the factor that does not revert, and where a filter starts it.
type RandomWalk struct {
	State string  `toml:"state" json:"state"`
	Start float64 `toml:"start" json:"start"`
}

// State is the filtered state on the last date of the data.
type State struct {
	Date       string      `toml:"date"`
	Values     []float64   `toml:"values"`
	Covariance core.Matrix `toml:"covariance"`
	// Observed is that date's curve, by maturity. Decay is the rate, a year, at which each maturity's
	// gap to the fitted curve fades; a gap with no entry does not.
	Observed map[string]float64 `toml:"observed"`
	Decay    map[string]float64 `toml:"decay"`
}

// Covariance is that of the estimates.
type Covariance struct {
	Names  []string    `toml:"names"`
	Matrix core.Matrix `toml:"matrix"`
}

// Record says how a fit was made.
type Record struct {
	LogLik    float64  `toml:"loglik" json:"-"`
	Converged bool     `toml:"converged" json:"-"`
	Free      int      `toml:"free_params" json:"-"`
	Warnings  []string `toml:"warnings,omitempty" json:"-"`

	Data []string `toml:"data" json:"data"`
	// Directory is where the fit ran, if it named any file from there.
	Directory string `toml:"directory,omitempty" json:"-"`
	// Taken says how the data were read, and which parts of that were assumed.
	Taken string `toml:"taken,omitempty" json:"taken"`
	First string `toml:"first" json:"first"`
	Last  string `toml:"last" json:"last"`
	Dates int    `toml:"dates" json:"dates"`
	// Longest is the longest maturity, in years. Older files lack it.
	Longest float64 `toml:"longest_maturity,omitzero" json:"-"`
	// Step is the --dt that was given, if any.
	Step string `toml:"dt,omitempty" json:"dt"`
	// Flags lists the settings that were given, as command-line flags.
	Flags []string `toml:"flags,omitempty" json:"flags"`

	// Series lists the bindings of other series to the model's roles.
	Series []string `toml:"series,omitempty" json:"series"`

	Steps          int      `toml:"steps" json:"steps"`
	Method         string   `toml:"method" json:"method"`
	Filter         string   `toml:"filter" json:"filter"`
	Exact          []string `toml:"exact,omitempty" json:"exact"`
	Noise          string   `toml:"noise" json:"noise"`
	Fixed          []string `toml:"fixed,omitempty" json:"fixed"`
	Optimizer      string   `toml:"optimizer" json:"optimizer"`
	Search         string   `toml:"search" json:"search"`
	StandardErrors string   `toml:"standard_errors" json:"standard_errors"`

	Tenor         string `toml:"tenor" json:"tenor"`
	Backend       string `toml:"backend" json:"backend"`
	PluginVersion string `toml:"plugin_version" json:"plugin_version"`
	PluginSHA256  string `toml:"plugin_sha256" json:"plugin_sha256"`
}

// Read reads a model file. The model's own rules are checked by [core.Description.Vector].
func Read(path string) (*File, error) {
	f := new(File)
	if err := tomlfile.Read(path, Format, f); err != nil {
		return nil, err
	}
	if f.Model == "" {
		return nil, core.Invalidf(`%s names no model; add a line such as model = "vasicek:1" above the tables`, path)
	}
	if _, _, err := f.NoiseByMaturity(); err != nil {
		return nil, core.Invalidf("%s: %w", path, err)
	}
	if f.Errors != nil && !core.Positive.Contains(f.Errors.Decay) {
		return nil, core.Invalidf("%s: in [errors], decay = %g is out of range: it must be above 0; for independent errors, remove [errors]", path, f.Errors.Decay)
	}
	if f.State != nil {
		if _, _, _, err := f.State.Curve(); err != nil {
			return nil, core.Invalidf("%s: %w", path, err)
		}
	}
	return f, nil
}

// Curve lists the last observed yields and the decays of their gaps, by ascending maturity.
func (s *State) Curve() (maturities, yields, decays []float64, err error) {
	if maturities, yields, err = byMaturity("state.observed", s.Observed, core.Real); err != nil {
		return nil, nil, nil, err
	}
	have, rates, err := byMaturity("state.decay", s.Decay, core.NonNegative)
	decays = make([]float64, len(maturities))
	for k, m := range maturities {
		if i := core.FindMaturity(have, m); i >= 0 {
			decays[k] = rates[i]
		}
	}
	return maturities, yields, decays, err
}

// NoiseByMaturity lists the errors' standard deviations by ascending maturity.
func (f *File) NoiseByMaturity() (maturities, sizes []float64, err error) {
	return byMaturity("noise", f.Noise, core.NonNegative)
}

func byMaturity(table string, entries map[string]float64, domain core.Domain) (maturities, values []float64, err error) {
	for _, label := range slices.Sorted(maps.Keys(entries)) {
		m, err := dataio.ParseMaturity(label)
		if err != nil {
			return nil, nil, core.Invalidf("in [%s], %w", table, err)
		}
		if !domain.Contains(entries[label]) {
			return nil, nil, core.Invalidf("in [%s], %s = %g is out of range: it must be %s", table, label, entries[label], domain)
		}
		if core.FindMaturity(maturities, m) >= 0 {
			return nil, nil, core.Invalidf("[%s] has maturity %s twice; remove one", table, core.MaturityLabel(m))
		}
		at, _ := slices.BinarySearch(maturities, m)
		maturities, values = slices.Insert(maturities, at, m), slices.Insert(values, at, entries[label])
	}
	return maturities, values, nil
}

// NoiseAt returns the errors' standard deviations at the given maturities, which must all be there.
func (f *File) NoiseAt(wanted []float64) ([]float64, error) {
	maturities, sizes, err := f.NoiseByMaturity()
	if err != nil {
		return nil, err
	}
	out := make([]float64, len(wanted))
	for k, m := range wanted {
		i := core.FindMaturity(maturities, m)
		if i < 0 {
			remedy := ""
			if maturities != nil {
				remedy = ", or choose --maturities from " + spell.List(core.MaturityLabels(maturities))
			}
			return nil, core.Invalidf("[noise] has no entry for maturity %s; add one, such as %q = 0.001%s", core.MaturityLabel(m), core.MaturityLabel(m), remedy)
		}
		out[k] = sizes[i]
	}
	return out, nil
}

// CovarianceOf returns the estimates' covariance in the order of the given names, with zeros for
// those that the file does not cover.
func (f *File) CovarianceOf(names []string) (core.Matrix, error) {
	out := core.NewMatrix(len(names), len(names))
	if f.Covariance == nil {
		return out, nil
	}
	have, matrix := f.Covariance.Names, f.Covariance.Matrix
	for i, name := range have {
		if len(matrix) != len(have) || len(matrix[i]) != len(have) || !slices.Contains(names, name) {
			return nil, core.Invalidf("[covariance] needs the model's parameter names and a square matrix to match; refit, or remove it")
		}
	}
	for i, row := range matrix {
		for j, v := range row {
			out[slices.Index(names, have[i])][slices.Index(names, have[j])] = v
		}
	}
	return out, nil
}
