package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/internal/testkit"
)

// The reference values were computed by separate code: closed forms to 120 digits, ODE integration,
// extrapolated fine grids and a textbook filter. A fit's floor is the best that many starts of that
// code reached; the afns:0 fit also has the published lambda and Table 3.
func TestReferenceValues(t *testing.T) {
	var cases []struct {
		Name, Args, Model string
		// Before is a fit, or a filter of the {file} of Model, whose folder stands for the model.
		Before string
		Expect []struct {
			Field   string
			Want    any
			Tol     float64
			AtLeast *float64 `json:"at_least"`
		}
	}
	testkit.Must(0, json.Unmarshal(testkit.Must(os.ReadFile(filepath.Join("testdata", "reference.json"))), &cases))
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			if testing.Short() && (strings.HasPrefix(c.Before+c.Args, "fit") || strings.Contains(c.Args, "--paths")) {
				t.Skip("slow")
			}
			model := filepath.Join(t.TempDir(), "model.toml")
			testkit.Must(0, os.WriteFile(model, []byte(c.Model), 0o600))
			c.Before = strings.ReplaceAll(c.Before, "{file}", model)
			run := func(line string) any {
				args := strings.Fields(line)
				for i, arg := range args {
					if name, ok := strings.CutPrefix(arg, "{data}/"); ok {
						args[i] = testkit.DataFile(t, name)
					} else if arg == "{model}" {
						args[i] = model
					}
				}
				return tenorJSON(t, args...)
			}
			if c.Before != "" {
				model = t.TempDir()
				run(c.Before + " --out {model}")
			}
			result := run(c.Args)
			for _, e := range c.Expect {
				got := field(result, e.Field)
				if number, _ := got.(float64); e.AtLeast != nil && number < *e.AtLeast {
					t.Errorf("%s is %v, want at least %v", e.Field, got, *e.AtLeast)
				} else if e.AtLeast == nil && differs(got, e.Want, e.Tol) {
					t.Errorf("%s is %v, want %v within %g", e.Field, got, e.Want, e.Tol)
				}
			}
		})
	}
}

func TestFullDynamicsAreAtLeastAsLikelyAsDiagonal(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	sample := []string{testkit.DataFile(t, "us_gsw_daily.csv"), "--from", "1990", "--to", "2007", "--every", "quarter"}
	for _, model := range []string{"afns:0", "afns:1-C", "afns:2-LC"} {
		diagonal := field(tenorJSON(t, append([]string{"fit", model}, sample...)...), "loglik").(float64)
		full := field(tenorJSON(t, append([]string{"fit", model, "--set", "dynamics=full"}, sample...)...), "loglik").(float64)
		if full < diagonal-0.01 {
			t.Errorf("%s: full %v, diagonal %v", model, full, diagonal)
		}
	}
}

// At this peak the filter overshoots on a few dates, so it looks like a poor start, and larger errors lead far away from it.
func TestAFitFromAPeakKeepsItsHeightAndNamesItsFlaws(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	sample := []string{filepath.Join("testdata", "sharp_peak.toml"), testkit.DataFile(t, "ea_ecb_aaa_daily_1y_30y.csv"), "--to", "2013-08-02", "--dt", "1/261"}
	before := field(tenorJSON(t, append([]string{"filter"}, sample...)...), "loglik").(float64)
	fit := tenorJSON(t, append([]string{"fit", "--search", "none"}, sample...)...)
	const gridsError = 50
	if after := field(fit, "loglik").(float64); after < before-gridsError {
		t.Errorf("got %v from %v", after, before)
	}
	for _, want := range []string{"x1 enters the short rate to the power", "--filter iterated", "a floor of its own"} {
		if got := fmt.Sprint(field(fit, "warnings")); !strings.Contains(got, want) {
			t.Errorf("no %q in %s", want, got)
		}
	}
}
