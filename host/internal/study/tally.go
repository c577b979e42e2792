package study

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/estimate"
)

// Health accounts for every fit.
type Health struct {
	Converged    int       `json:"converged"`
	NotConverged []int     `json:"not_converged"` // job numbers
	Failed       []Failure `json:"failed"`
}

// Failure is a job that gave no estimates.
type Failure struct {
	Job   int    `json:"job"`
	Cause string `json:"cause"`
}

func newHealth() Health { return Health{NotConverged: []int{}, Failed: []Failure{}} }

func (h *Health) add(job int, o outcome) {
	switch {
	case o.Failure != "":
		h.Failed = append(h.Failed, Failure{job, o.Failure})
	case o.Converged:
		h.Converged++
	default:
		h.NotConverged = append(h.NotConverged, job)
	}
}

// Tally sums up a simulation study. Its statistics are over the replications that converged.
type Tally struct {
	Format       int    `json:"format"`
	Model        string `json:"model"`
	Seed         uint64 `json:"seed"`
	Dates        int    `json:"dates"`
	Replications int    `json:"replications"`
	Health
	// Names orders Params, which has the errors' sizes too.
	Names      []string            `json:"names"`
	Params     map[string]Accuracy `json:"params"`
	Volatility *Correlations       `json:"volatility,omitempty"`

	replications []replication
	maturities   []float64
}

// Accuracy is how well one parameter was estimated.
type Accuracy struct {
	True   Number `json:"true"`
	Mean   Number `json:"mean"`
	Median Number `json:"median"`
	Bias   Number `json:"bias"`
	SD     Number `json:"sd"`
	RMSE   Number `json:"rmse"`
	// MeanSE and Coverage, the share of 95% intervals that hold the truth, are over the estimates that
	// have a standard error. NoSE counts the others, of which AtBound lie on a bound.
	MeanSE   Number `json:"mean_se"`
	Coverage Number `json:"coverage"`
	NoSE     int    `json:"no_se"`
	AtBound  int    `json:"at_bound"`
}

// Correlations is the distribution of the correlation between predicted and realised volatility.
type Correlations struct {
	Horizon       float64   `json:"horizon"`
	Days          int       `json:"window_days"`
	Maturities    []float64 `json:"maturities"`
	Probabilities []float64 `json:"probabilities"`
	// Quantiles has a row for each maturity. Defined counts the replications behind it: a constant
	// volatility has no correlation.
	Quantiles [][]Number `json:"quantiles"`
	Defined   []int      `json:"defined"`
}

// Tally sums up a study, or names the replications that are missing.
func (f *Folder) Tally() (*Tally, error) {
	all, err := collect[replication](f)
	if err != nil {
		return nil, err
	}
	t := &Tally{Format: format, Model: f.Settings.Model, Seed: f.Settings.Seed, Dates: len(f.Panel.Dates), Replications: len(all),
		Health: newHealth(), Names: []string{}, Params: map[string]Accuracy{}, replications: all, maturities: f.Panel.Maturities}
	for i, r := range all {
		t.add(i+1, r.outcome)
	}
	converged := slices.DeleteFunc(slices.Clone(all), func(r replication) bool { return !r.Converged })
	for _, truth := range f.Settings.Study.Truth {
		var sample []estimated
		for _, r := range converged {
			if e, ok := r.find(truth.Name); ok && e.Status != estimate.Fixed {
				sample = append(sample, e)
			}
		}
		if sample != nil || len(converged) == 0 {
			t.Names, t.Params[truth.Name] = append(t.Names, truth.Name), accuracy(truth.Value, sample)
		}
	}
	if design := f.Settings.Study; design.VolatilityHorizon > 0 {
		t.Volatility = correlations(design, f.Panel.Maturities, converged)
	}
	return t, nil
}

// Covariance is that of the named estimates over the replications that converged. A name that they
// lack gets zeros.
func (t *Tally) Covariance(names []string) core.Matrix {
	var values []float64
	for _, r := range t.replications {
		for i := 0; r.Converged && i < len(names); i++ {
			e, _ := r.find(names[i])
			values = append(values, e.Value)
		}
	}
	cov := core.NewMatrix(len(names), len(names))
	if rows := len(values) / max(len(names), 1); rows > 1 {
		var sample mat.SymDense
		stat.CovarianceMatrix(&sample, mat.NewDense(rows, len(names), values), nil)
		for i, row := range cov {
			mat.Row(row, i, &sample)
		}
	}
	return cov
}

func accuracy(truth float64, sample []estimated) Accuracy {
	a := Accuracy{True: Number(truth)}
	reach := distuv.UnitNormal.Quantile(0.975)
	var values []float64
	var squares, covered float64
	for _, e := range sample {
		miss := e.Value - truth
		values, squares = append(values, e.Value), squares+miss*miss
		if e.Status == estimate.AtBound {
			a.AtBound++
		}
		if math.IsNaN(float64(e.SE)) {
			a.NoSE++
		} else if a.MeanSE += e.SE; math.Abs(miss) <= reach*float64(e.SE) {
			covered++
		}
	}
	mean, sd := stat.MeanStdDev(values, nil)
	if len(values) < 2 {
		sd = math.NaN()
	}
	slices.Sort(values)
	a.Mean, a.SD, a.Median, a.Bias = Number(mean), Number(sd), Number(analysis.SampleQuantile(values, 0.5)), Number(mean-truth)
	a.RMSE = Number(math.Sqrt(squares / float64(len(sample))))
	intervals := Number(len(sample) - a.NoSE)
	a.MeanSE, a.Coverage = a.MeanSE/intervals, Number(covered)/intervals
	return a
}

func correlations(design *Design, maturities []float64, replications []replication) *Correlations {
	c := &Correlations{Horizon: design.VolatilityHorizon, Days: design.VolatilityDays, Maturities: maturities,
		Probabilities: []float64{0.05, 0.25, 0.5, 0.75, 0.95}}
	for i := range maturities {
		var sample, quantiles []float64
		for _, r := range replications {
			if i < len(r.Correlations) && !math.IsNaN(float64(r.Correlations[i])) {
				sample = append(sample, float64(r.Correlations[i]))
			}
		}
		slices.Sort(sample)
		for _, p := range c.Probabilities {
			quantiles = append(quantiles, analysis.SampleQuantile(sample, p))
		}
		c.Quantiles, c.Defined = append(c.Quantiles, convert[Number](quantiles)), append(c.Defined, len(sample))
	}
	return c
}

// Detail yields a header, and then a row for each replication, failed or not.
func (t *Tally) Detail(yield func([]string) bool) {
	header := []string{"replication", "converged", "loglik"}
	for _, name := range t.Names {
		header = append(header, name, name+"_se")
	}
	for i := 0; t.Volatility != nil && i < len(t.maturities); i++ {
		header = append(header, "correlation_"+core.MaturityLabel(t.maturities[i]))
	}
	more := yield(header)
	for i := 0; more && i < len(t.replications); i++ {
		r := t.replications[i]
		row := []string{strconv.Itoa(i + 1), strconv.FormatBool(r.Converged)}
		if r.Failure == "" {
			values := []Number{r.LogLik}
			for _, name := range t.Names {
				e, _ := r.find(name)
				values = append(values, Number(e.Value), e.SE)
			}
			row = append(row, Cells(append(values, r.Correlations...)...)...)
		}
		more = yield(append(row, make([]string, max(0, len(header)-len(row)))...))
	}
}
