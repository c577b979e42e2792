package modelfile

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"github.com/BurntSushi/toml"

	"github.com/tenor-rates/tenor/core"
)

// Encode writes the file for people to edit: parameters in the model's order, each with its meaning.
// Numbers read back exactly.
func (f *File) Encode(d core.Description) ([]byte, error) {
	e := new(encoder)
	e.put(struct {
		Format int    `toml:"format"`
		Model  string `toml:"model"`
	}{Format, f.Model})
	e.table("options", "")
	e.put(f.Options)
	e.table("params", "")
	for _, p := range d.Params {
		e.line(p.Name, f.Params[p.Name], p.Meaning)
	}
	e.byMaturity("noise", "error standard deviations; needed only to filter", f.Noise, core.NonNegative)
	if f.Errors != nil {
		e.table("errors", "persistent: their correlation over t years is exp(-decay t)")
		e.put(f.Errors)
	}
	if f.RandomWalk != nil {
		e.table("random_walk", "this factor does not revert under P, whatever its parameters say")
		e.put(f.RandomWalk)
	}
	if f.SurveyNoise != nil {
		e.table("survey_noise", "standard deviations of the surveys' errors")
		e.put(f.SurveyNoise)
	}
	if s := f.State; s != nil {
		e.table("state", "filtered: "+strings.Join(d.StateNames(), ", "))
		e.line("date", s.Date, "")
		e.line("values", s.Values, "")
		e.matrix("covariance", s.Covariance)
		e.byMaturity("state.observed", "that date's yields, which forecasts start from", s.Observed, core.Real)
		e.byMaturity("state.decay", "how fast their gaps to the fitted yields fade, a year", s.Decay, core.NonNegative)
	}
	e.market(f.Curve, f.Scale, f.Calibration)
	if f.Fit != nil {
		e.table("fit", "how these values were made")
		e.put(f.Fit)
	}
	if c := f.Covariance; c != nil {
		e.table("covariance", "of the estimates")
		e.line("names", c.Names, "")
		e.matrix("matrix", c.Matrix)
	}
	if c := f.Components; c != nil {
		e.table("components", "the portfolios of yields that the factors are read from")
		e.line("maturities", c.Maturities, "")
		e.line("mean", c.Mean, "")
		e.matrix("weights", c.Weights)
	}
	return e.Bytes(), e.err
}

// encoder adds order and comments to the TOML library's encoder.
type encoder struct {
	bytes.Buffer
	err error
}

func (e *encoder) put(value any) {
	if err := toml.NewEncoder(e).Encode(value); err != nil {
		e.err = err
	}
}

func (e *encoder) comment(width int, text string) {
	if text != "" {
		fmt.Fprintf(e, "%*s# %s", max(2, 36-width), "", strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "?"), breaksComment), " "))
	}
	e.WriteByte('\n')
}

// breaksComment marks spaces, and the control characters that TOML allows in no comment.
func breaksComment(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }

func (e *encoder) table(name, comment string) {
	fmt.Fprintf(e, "\n[%s]", name)
	e.comment(len(name)+2, comment)
}

func (e *encoder) byMaturity(name, comment string, entries map[string]float64, domain core.Domain) {
	maturities, values, err := byMaturity(name, entries, domain)
	if e.err = cmp.Or(e.err, err); maturities != nil {
		e.table(name, comment)
	}
	for i, m := range maturities {
		fmt.Fprintf(e, "%q = %v\n", core.MaturityLabel(m), values[i])
	}
}

func (e *encoder) line(key string, value any, comment string) {
	start := e.Len()
	if e.put(map[string]any{key: value}); e.Len() > start {
		e.Truncate(e.Len() - 1)
	}
	e.comment(e.Len()-start, comment)
}

func (e *encoder) matrix(key string, m core.Matrix) {
	if m == nil {
		return
	}
	fmt.Fprintf(e, "%s = [\n", key)
	for _, row := range m {
		fmt.Fprintf(e, "  %s,\n", strings.ReplaceAll(fmt.Sprint(row), " ", ", "))
	}
	e.WriteString("]\n")
}
