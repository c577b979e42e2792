package promise_test

import (
	"os"
	"slices"
	"testing"
)

// storedModel is a folder named run that a release writes, and what is then done with it.
type storedModel struct {
	name, since string
	write       []string
	holds       []string // fields of run/model.toml that the case is there for
	read        []string
	approximate bool // see leeway
}

// uses read a fitted model file, and a portfolio and strategies with it.
var uses = []string{
	"check run", "curve run/model.toml", "premia run",
	"forecast run --observed --paths 500",
	"simulate run --paths 256 --horizon 1Y",
	"risk run portfolio.toml --paths 1000",
	"debt run strategies.toml --paths 500 --horizon 2Y",
}

// filterAndUse also writes the model file again, which shows that none of it was dropped.
func filterAndUse(data string, more ...string) []string {
	return slices.Concat([]string{"filter run " + data + " --out again"}, uses, more)
}

// filterAndUseAt starts its scenarios from a state, so that no anchor moves a model's floor.
func filterAndUseAt(data, state string) []string {
	return []string{
		"filter run " + data + " --out again", "check run", "curve run",
		"forecast run --observed --paths 500 --state=" + state,
		"simulate run --paths 256 --horizon 1Y --state=" + state,
		"risk run portfolio.toml --paths 1000",
	}
}

var prices = []string{"check run", "curve run", "price run european.toml", "price run bermudan.toml",
	"simulate run --measure q --horizon 5Y --step 1Y --paths 256"}

var storedModels = []storedModel{
	{
		name:  "Gaussian fit",
		write: []string{"fit afns:0 wide.csv --set dynamics=full --search none --out run"},
		holds: []string{".options.dynamics", ".noise", ".state.covariance", ".covariance.matrix"},
		read:  filterAndUse("wide.csv", "premia run wide.csv", "report run wide.csv"),
	},
	{
		name:  "square-root fit",
		write: []string{"fit cir:2 wide.csv --out run" + quick},
		read:  filterAndUse("wide.csv", "distribution run wide.csv --paths 1000", "volatility run/model.toml wide.csv"),
	},
	{
		name:  "fit by inversion",
		write: []string{"fit vasicek:1 yields.csv --exact 2Y --fix lambda1=0 --out run" + quick},
		holds: []string{".fit.exact", ".fit.fixed"},
		read:  filterAndUse("yields.csv"),
	},
	{
		name:  "least squares",
		write: []string{"fit vasicek:1 yields.csv --method sse --search none --out run"},
		read:  []string{"check run", "curve run"},
	},
	{
		name:  "discrete fit with jumps",
		write: []string{"fit vasicek:AJ3.1.0 wide.csv --max-iterations 3 --out run" + quick},
		read:  filterAndUse("wide.csv"),
	},
	{
		name:  "quadratic fit",
		write: []string{"fit quadratic:Q3.2 wide.csv --max-iterations 3 --out run" + quick},
		read:  filterAndUseAt("wide.csv", "0.01,0.1,0.1"),
	},
	{
		name: "fit by PDE", approximate: true,
		write: []string{"fit black.toml yields.csv --fix q1=1.2 --max-iterations 1 --out run" + quick},
		read:  filterAndUseAt("yields.csv", "0.05"),
	},
	{
		name:  "fit that prices itself",
		write: []string{"fit black:afns yields.csv --max-iterations 3 --out run" + quick},
		read:  []string{"filter run yields.csv --out again", "check run", "curve run"},
	},
	{
		name:  "latent macro fit",
		write: []string{"fit macro:constant wide.csv --search none --out run" + latentFactors},
		holds: []string{".fit.series"},
		read:  []string{"filter run wide.csv --macro prices.csv --out again", "check run", "curve run", "forecast run"},
	},
	{
		name:  "observed macro fit",
		write: []string{"fit macro:observed-cir yields.csv --match 2Y --out run" + observedFactors},
		holds: []string{".fit.series"},
		read:  []string{"filter run yields.csv --macro macro.csv --out again", "check run", "curve run"},
	},
	{
		name:  "filter's folder",
		write: []string{"fit afns:0 wide.csv --to 2012 --out early" + quick, "filter early wide.csv --out run"},
		holds: []string{".state.values"},
		read:  filterAndUse("wide.csv"),
	},

	{
		name: "persistent errors", since: "8f6934c",
		write: []string{"fit afns:0 wide.csv --errors persistent --out run" + quick},
		holds: []string{".errors.decay", ".state.observed", ".state.decay"},
		read:  filterAndUse("wide.csv", "simulate run --like wide.csv --out like.csv"),
	},
	{
		name: "random walk", since: "8f6934c",
		write: []string{"fit afns:0 wide.csv --mean-reversion unit-root --out run" + quick},
		holds: []string{".random_walk.start"},
		read:  filterAndUse("wide.csv"),
	},
	{
		name: "corrected bias", since: "8f6934c",
		write: []string{"fit afns:0 wide.csv --mean-reversion bias-corrected --out run" + quick},
		read: filterAndUse("wide.csv",
			"price run european.toml --curve curve.csv",
			"debt run refinancing.toml --paths 500 --horizon 2Y",
			"expectations wide.csv run/model.toml --paths 50"),
	},
	{
		name: "surveys", since: "8f6934c",
		write: []string{"fit afns:0 wide.csv --surveys surveys.csv --out run" + quick},
		holds: []string{".survey_noise"},
		read:  filterAndUse("wide.csv --surveys surveys.csv"),
	},
	{
		name: "resumed fit", since: "8f6934c", approximate: true,
		write: []string{"fit vasicek:1 yields.csv --errors persistent --fix lambda1=0 --min-noise 1 --out run" + quick},
		holds: []string{".fit.flags"},
		read:  []string{"fit run yields.csv --resume --out again"},
	},
	{
		name: "components", since: "8f6934c",
		write: []string{"fit gaussian:jsz wide.csv --out run" + quick},
		holds: []string{".components"},
		read:  filterAndUse("wide.csv --from 2010"),
	},
	{
		name: "components and series", since: "8f6934c",
		write: []string{"fit gaussian:jsz wide.csv --out run" + unspannedFactor + quick},
		holds: []string{".components", ".fit.series"},
		read:  []string{"filter run wide.csv --every quarter --macro prices.csv --out again", "curve run", "forecast run"},
	},
	{
		name: "regressions", since: "8f6934c",
		write: []string{"fit gaussian:acm wide.csv --set factors=3 --out run"},
		holds: []string{".components"},
		read:  []string{"filter run wide.csv --from 2010 --out again", "curve run", "premia run wide.csv"},
	},
	{
		name: "fit to forward rates", since: "8f6934c",
		write: []string{"fit black:wu-xia wide.csv --to 2011 --max-iterations 1 --out run" + quick},
		read:  []string{"filter run wide.csv --out again", "check run", "curve run"},
	},
	{
		name: "fit with arbitrage", since: "8f6934c",
		write: []string{"fit afns:dns wide.csv --out run" + quick},
		read:  []string{"filter run wide.csv --out again", "curve run", "forecast run"},
	},
	{
		name: "calibration with a scale", since: "8f6934c",
		write: []string{"calibrate vasicek:hull-white --coterminal 5Y --extrapolate --out run" + market},
		holds: []string{".curve.extrapolate", ".volatility_scale.factors", ".calibration"},
		read:  slices.Concat(prices, []string{"curve run --maturities 40Y"}),
	},
	{
		name: "calibration with a state", since: "8f6934c",
		write: []string{"calibrate cir:1 --out run" + market},
		holds: []string{".curve.yields", ".state.values"},
		read:  prices,
	},
}

// TestStoredModels has each release write a model, which it and today's tenor then read.
func TestStoredModels(t *testing.T) {
	t.Parallel()
	for _, c := range storedModels {
		eachRelease(t, c.since, c.name, func(t *testing.T, r release) {
			before := r.install(t)
			stored := fieldsOf("", before.answers(t, c.write)["run/model.toml"])
			for _, field := range c.holds {
				if _, ok := stored[field]; !ok {
					t.Errorf("the released model file has no %s", field)
				}
			}
			after := before.handOver(t, *today)
			sameValues(t, before.answers(t, c.read), after.answers(t, c.read), leeway{c.approximate, corrected(r, c.name)})
		})
	}
}

// handOver gives a copy of the working folder to today's host, with the plugins of a folder.
func (in installation) handOver(t *testing.T, plugins string) installation {
	t.Helper()
	heir := installation{*today, plugins, t.TempDir()}
	check(t, os.CopyFS(heir.dir, os.DirFS(in.dir)))
	return heir
}
