// Package outdir decides where results may be written: never over an input, a saved model, or
// another command's results.
package outdir

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/modelfile"
)

// The files of a result's folder.
const (
	ModelFile  = "model.toml"
	ResultFile = "result.json"
	StatesFile = "states.csv"
	FittedFile = "fitted.csv"
	ReportFile = "report.html"
)

// ResultFiles are all the files of a result's folder.
var ResultFiles = []string{ModelFile, ResultFile, StatesFile, FittedFile, ReportFile}

var batchFiles = []string{"manifest.json", "panel.json", "detail.csv", ResultFile}

// Kind says what a folder holds, in words that complete "it holds".
type Kind string

// The kinds.
const (
	Nothing     Kind = ""
	Fit         Kind = "a fit"
	Filter      Kind = "a filter's results"
	Calibration Kind = "a calibration"
	Comparison  Kind = "a comparison"
	Batch       Kind = "a study or a backtest"
	Model       Kind = "a model file"
	Other       Kind = "another program's results"
)

func exists(path ...string) bool {
	_, err := os.Stat(filepath.Join(path...))
	return err == nil
}

// Same reports whether two paths lead to one file or folder, by any links.
func Same(a, b string) bool {
	x, errX := os.Stat(a)
	y, errY := os.Stat(b)
	return errX == nil && errY == nil && os.SameFile(x, y)
}

// Holds tells a folder's kind by its files.
func Holds(dir string) Kind {
	var fields map[string]json.RawMessage
	text, err := os.ReadFile(filepath.Join(dir, ResultFile))
	_ = json.Unmarshal(text, &fields) // what is not JSON has no fields
	hasModel := exists(dir, ModelFile)
	switch {
	case exists(dir, batchFiles[0]) && exists(dir, batchFiles[1]):
		return Batch
	case hasModel && fields["peaks"] != nil:
		return Fit
	case hasModel && fields["params"] != nil:
		return Calibration
	case hasModel && fields["state"] != nil && exists(dir, ReportFile): // a filter has brought the fit up to date
		return Fit
	case hasModel && fields["state"] != nil:
		return Filter
	case hasModel:
		return Model
	case fields["models"] != nil:
		return Comparison
	case err == nil && fields["format"] == nil:
		return Other
	}
	return Nothing
}

// Claim is a command's wish to write its results to a folder.
type Claim struct {
	Dir  string
	Kind Kind
	// Origin is the model file that the command started from, if any. Its own folder may be updated.
	Origin string
	Inputs []string
}

// Prepare makes the folder. It fails before long work, not after it, if results cannot be saved.
func (c Claim) Prepare() error {
	if err := c.Check(); err != nil {
		return err
	}
	return Make(c.Dir)
}

// Check returns an error if the results would replace something that must be kept.
func (c Claim) Check() error {
	written := ResultFiles
	if c.Kind == Batch {
		written = batchFiles
	}
	for _, name := range written {
		if err := checkInputs(c.Dir, filepath.Join(c.Dir, name), c.Inputs); err != nil {
			return err
		}
	}
	held, own := Holds(c.Dir), Same(c.Origin, filepath.Join(c.Dir, ModelFile))
	switch {
	case held == Nothing, held == c.Kind, held == Filter && c.Kind == Fit:
	case held == Model && (c.Kind == Batch || c.Kind == Comparison): // these write no model file
	case own && (c.Kind == Fit || c.Kind == Filter || c.Kind == Calibration && held == Model):
	case held == Model:
		return core.Invalidf("--out %s holds %s, which these results would replace; choose another folder", c.Dir, held)
	default:
		return core.Invalidf("--out %s holds %s, and the %s of another command must not be replaced; choose another folder", c.Dir, held, ResultFile)
	}
	return nil
}

// Make makes a folder, and tries it.
func Make(dir string) error {
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		var probe *os.File
		if probe, err = os.CreateTemp(dir, ".probe"); err == nil {
			_, _ = probe.Close(), os.Remove(probe.Name()) // only its creation mattered
		}
	}
	if err != nil {
		return core.Invalidf("cannot write to the folder %s: %w", dir, err)
	}
	return nil
}

func checkInputs(out, path string, inputs []string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil //nolint:nilerr // There is nothing to lose.
	}
	if i := slices.IndexFunc(inputs, func(input string) bool { return Same(input, path) }); i >= 0 {
		return core.Invalidf("--out %s would overwrite the input %s; choose another name", out, inputs[i])
	}
	return nil
}

// CheckFile returns an error if writing one file would replace something that must be kept. origin
// is the command's model file, whose folder's report it may write anew.
func CheckFile(out, origin string, inputs []string) error {
	if err := checkInputs(out, out, append([]string{origin}, inputs...)); err != nil {
		return err
	}
	path, err := filepath.EvalSymlinks(out)
	if err != nil {
		return nil //nolint:nilerr // There is nothing to lose.
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return core.Invalidf("--out %s is a folder; give a file's name", out)
	}
	dir, name := filepath.Dir(path), filepath.Base(path)
	if strings.EqualFold(filepath.Ext(name), ".toml") {
		if _, err := modelfile.Read(path); err == nil {
			return core.Invalidf("--out %s would overwrite a saved model; choose another name", out)
		}
	}
	held, kept := Holds(dir), ResultFiles
	switch held {
	case Nothing, Other, Model:
		return nil
	case Batch:
		kept = batchFiles
	}
	if slices.Contains(kept, name) && (name != ReportFile || !Same(origin, filepath.Join(dir, ModelFile))) {
		return core.Invalidf("--out %s is part of %s, which it would damage; choose another name", out, held)
	}
	return nil
}
