package host_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/host/internal/cli"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/macro"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

// commandLines has a line for each way in which a command works. Each gets every flag of its command in turn,
// which must change the result, be named in a warning, or be refused. {name} stands for a file.
var commandLines = []string{
	"demo --search=none",
	"demo --csv",
	"models",
	"describe afns:0",
	"data {yields}",
	"data {yields} --csv",
	"fit afns:0 {yields} --search=none",
	"fit gaussian:acm {yields} --set=factors=3",
	"fit macro:observed-vasicek {yields} --macro={macro} --series=short_rate=rate --series=activity",
	"fit macro:constant {yields} --macro={macro} --series=short_rate=rate --series=inflation=inflation --search=none",
	"filter {fit} {yields}",
	"compare afns:0 vasicek:1 --data={yields} --search=none --out={out}",
	"compare {fit} --data={yields}",
	"check {fit}",
	"curve {fit}",
	"curve {fit} --curve={curve} --method=mc --paths=100",
	"volatility {cir fit} {yields} --horizon=1Y",
	"volatility afns:0 {yields} --horizon=1Y --search=none",
	"distribution {fit}",
	"distribution {fit} {yields}",
	"forecast {fit}",
	"simulate {fit} --paths=100 --horizon=1Y",
	"simulate {fit} --paths=100 --horizon=1Y --out={out}.csv",
	"simulate {fit} --paths=100 --horizon=1Y --measure=Q --curve={curve}",
	"simulate {fit} --like={yields}",
	"premia {fit}",
	"premia {fit} {yields} --csv",
	"expectations {yields}",
	"expectations {yields} {fit} --paths=20",
	"risk {fit} {bonds} --paths=100",
	"debt {fit} {strategies} --paths=100 --horizon=2Y",
	"report {fit} {yields} --out={out}.html",
	"calibrate vasicek:hull-white --curve={curve} --vols={vols}",
	"calibrate {calibration} --vols={vols}",
	"price {fit} {bonds}",
	"price {fit} {swaption} --curve={curve}",
	"study {fit} --like={yields} --replications=2 --out={out}",
	"backtest afns:0 {yields} --search=none --refit-every=30",
	"batch run {study}",
	"batch merge {study}",
	"version",
	"plugin list",
}

// untriedCommands are those whose flags cannot be judged by comparing two runs.
var untriedCommands = map[string]string{
	"bench":        "its times differ from run to run",
	"plugin check": "it is slow, and package conformance tests it",
	"plugin new":   "it needs a Go toolchain, and package scaffold tests it",
}

// flagValues gives each flag a value that is not its default, by "flag" or by "command flag".
var flagValues = map[string]string{
	"anchor": "model", "risk anchor": "data", "simulate anchor": "data", "at": "3Y", "bare-maturities": "months", "below": "0.02",
	"columns": "date,6M,1Y,2Y,5Y,7Y,10Y", "compounding": "annual", "convexity": "expectations", "coterminal": "3Y", "csv": "true",
	"curve": "{other curve}", "curve-date": "2020-01-02", "interpolation": "monotone", "data": "{macro}", "date-format": "dmy", "domain": "-1:1", "dt": "1/10", "error-decay": "1",
	"errors": "persistent", "every": "quarter", "exact": "1Y,5Y,10Y", "extrapolate": "true", "filter": "inversion", "first": "3M=2002",
	"fix": "lambda=0.7", "calibrate fix": "kappa=0.2", "frequency": "2", "from": "2001", "horizon": "3Y", "horizons": "2Y",
	"instrument": "cap", "interval": "0.5", "joint": "true", "json": "true", "level": "0.8", "like": "{macro}", "macro": "{surveys}",
	"match": "2Y", "match-date": "2005-06", "match-discounts": "true", "maturities": "1Y,2Y,5Y,7Y", "max-iterations": "1",
	"mean-reversion": "unit-root-only", "measure": "Q", "method": "sse", "curve method": "mc", "price method": "mc", "min-noise": "50",
	"nodes": "31", "noise": "common", "observed": "true", "optimizer": "nelder-mead", "out": "{out}2.csv", "parameter-uncertainty": "true",
	"paths": "200", "prices-only": "true", "quantiles": "0.1", "quote": "par", "rank": "in", "refit-every": "20", "refit-search": "standard",
	"replications": "3", "resume": "true", "sbatch": "--time=1", "se": "hessian", "search": "wide", "seed": "2", "series": "inflation",
	"set": "dynamics=full", "shard": "1/2", "shards": "2", "sheet": "2", "slurm": "true", "solver": "explicit", "split": "2005",
	"state": "0.05,-0.01,0", "calibrate state": "0.01", "step": "6M", "steps-per-year": "10", "surveys": "{surveys}", "test-from": "2008",
	"to": "2008", "tolerance": "5", "toml": "true", "units": "bp", "vol-units": "percent", "volatility": "1Y", "vols": "{curve}",
	"window": "rolling", "volatility window": "500",
}

// permissions are flags that allow something, or ask for no less than is done anyway, so they need not change a result.
var permissions = map[string]string{
	"backend":         "every back end gives the same result",
	"extrapolate":     "it matters only past the curve's end",
	"price tolerance": "closed forms are within any tolerance",
	"date-format":     "it settles only those dates that can be read in two ways",
	"compare rank":    "two rankings may agree",
	// The yields of --like are read and checked, though only their dates and gaps are kept.
	"simulate quote": "it says how to read a file", "simulate compounding": "likewise", "study quote": "likewise", "study compounding": "likewise",
}

// echoed are flags that show in a result even where they do nothing: in its heading, or by how far a climb is polished.
var echoed = []string{"state", "se"}

// shell runs command lines in this process.
type shell struct {
	t     *testing.T
	files map[string]string
}

var placeholder = regexp.MustCompile(`\{[a-z ]+\}`)

// outcome is an exit code, all that a command printed and wrote as its result, and its messages.
type outcome struct {
	code             int
	result, messages string
}

func (s shell) run(line string) outcome {
	dir := s.t.TempDir()
	var args []string
	for _, word := range regexp.MustCompile(`(\{[a-z ]+\}|\S)+`).FindAllString(line, -1) {
		args = append(args, placeholder.ReplaceAllStringFunc(word, func(name string) string {
			if name == "{out}" {
				return filepath.Join(dir, "out")
			}
			return s.files[strings.Trim(name, "{}")]
		}))
	}
	var stdout, stderr bytes.Buffer
	code := cli.Run(s.t.Context(), args, &stdout, &stderr, append(slices.Clone(otherFamilies), afns.Family(), vasicek.Family(), macro.Family())...)
	// Records of the settings would differ even if the results did not.
	testkit.Must(0, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && (filepath.Ext(path) == ".csv" || filepath.Ext(path) == ".html") {
			fmt.Fprintln(&stdout, path, string(testkit.Must(os.ReadFile(path))))
		}
		return err
	}))
	return outcome{code, strings.ReplaceAll(stdout.String(), dir, ""), stderr.String()}
}

func newShell(t *testing.T) shell {
	market, dir := newMarket(t), t.TempDir()
	s := shell{t, map[string]string{"yields": market.yields, "macro": market.macro, "surveys": market.surveys}}
	for name, text := range map[string]string{
		"curve.csv":       "maturity,yield\n1Y,1.5\n5Y,2.5\n30Y,3\n",
		"other curve.csv": "maturity,yield\n1Y,2.5\n5Y,3.5\n30Y,4\n",
		"vols.csv":        "expiry,tenor,normal_vol_bp\n1Y,2Y,70\n2Y,1Y,72\n5Y,5Y,60\n",
		"bonds.toml":      "format = 1\n[[bond]]\nname = \"b\"\nface = 100\nmaturity = 5\n",
		"swaption.toml":   "format = 1\n[[swaption]]\nname = \"s\"\nface = 1e6\nside = \"payer\"\nexpiry = 1\ntenor = 2\nfrequency = 1\nstrike = 0.03\n",
		"strategies.toml": "format = 1\ndebt = 100\n[[strategy]]\nname = \"s\"\nmix = { 1Y = 1 }\n",
	} {
		s.files[strings.TrimSuffix(name, filepath.Ext(name))] = filepath.Join(dir, name)
		testkit.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	for _, made := range [][2]string{
		{"fit", "fit afns:0 {yields}"},
		{"cir fit", "fit cir:3 {yields} --search=none"},
		{"calibration", "calibrate vasicek:hull-white --curve={curve} --vols={vols}"},
		{"study", "study {fit} --like={yields} --replications=2"},
	} {
		s.files[made[0]] = filepath.Join(dir, made[0])
		s.mustRun(made[1] + " --out={" + made[0] + "}")
	}
	return s
}

func (s shell) mustRun(line string) outcome {
	s.t.Helper()
	o := s.run(line)
	if o.code != 0 && o.code != 3 {
		s.t.Fatalf("%s exits with %d: %s", line, o.code, o.messages)
	}
	return o
}

func TestNoFlagIsIgnoredInSilence(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	s := newShell(t)
	var commands map[string]map[string]json.RawMessage
	testkit.Must(0, json.Unmarshal([]byte(s.mustRun("commands").result), &commands))
	for _, command := range slices.Sorted(maps.Keys(commands)) {
		lines := slices.DeleteFunc(slices.Clone(commandLines), func(line string) bool { return !strings.HasPrefix(line+" ", command+" ") })
		if (len(lines) == 0) == (untriedCommands[command] == "") {
			t.Errorf("the command %s needs a line, or else a reason for having none", command)
		}
		for _, line := range lines {
			t.Run(line, func(t *testing.T) {
				t.Parallel()
				shell{t, s.files}.tryFlags(command, line, slices.Sorted(maps.Keys(commands[command])))
			})
		}
	}
}

func (s shell) tryFlags(command, line string, flags []string) {
	plain := s.mustRun(line)
	if strings.Contains(plain.messages, "no effect") {
		s.t.Errorf("the line's own flags get a warning: %s", plain.messages)
	}
	for _, flag := range flags {
		if permissions[flag] != "" || permissions[command+" "+flag] != "" || strings.Contains(line, "--"+flag+"=") || strings.HasSuffix(line, "--"+flag) {
			continue
		}
		value, found := flagValues[command+" "+flag]
		if !found {
			value, found = flagValues[flag]
		}
		if !found {
			s.t.Errorf("--%s needs a row among the values", flag)
			continue
		}
		o := s.run(line + " --" + flag + "=" + value)
		named := regexp.MustCompile(`warning: .*--` + flag + `\b.* no effect`).MatchString(o.messages)
		switch changed := o.result != plain.result; {
		case o.code == 1:
			s.t.Errorf("--%s=%s fails: %s", flag, value, o.messages)
		case o.code == 2:
		case !changed && !named:
			s.t.Errorf("--%s=%s changes nothing, and no warning says so", flag, value)
		case changed && named && !slices.Contains(echoed, flag):
			s.t.Errorf("--%s=%s changes the result, though a warning denies it", flag, value)
		}
	}
}
