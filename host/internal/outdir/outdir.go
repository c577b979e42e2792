// Package outdir decides where results may be written: never over an input, a saved model,
// another command's results, or a file of another kind.
package outdir

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/tenor-rates/tenor/core"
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

const manifestFile, panelFile = "manifest.json", "panel.json"

var batchFiles = []string{manifestFile, panelFile, "detail.csv", ResultFile}

// batchMark starts both the manifest and the panel of a batch.
var batchMark = regexp.MustCompile(`^\{\s*"(format|dates)":`)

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

// files lists those that belong to a kind of result.
func (k Kind) files() []string {
	switch k {
	case Fit:
		return ResultFiles
	case Calibration:
		return []string{ModelFile, ResultFile, FittedFile, ReportFile}
	case Filter:
		return []string{ModelFile, ResultFile, StatesFile, FittedFile}
	case Comparison:
		return []string{ResultFile, ReportFile}
	case Batch:
		return batchFiles
	}
	return nil
}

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
	case exists(dir, manifestFile) && exists(dir, panelFile):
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
	for _, name := range c.Kind.files() {
		if err := checkInputs(c.Dir, filepath.Join(c.Dir, name), c.Inputs); err != nil {
			return err
		}
	}
	held, own := Holds(c.Dir), Same(c.Origin, filepath.Join(c.Dir, ModelFile))
	switch {
	case held == Nothing, held == c.Kind, held == Filter && c.Kind == Fit:
	case held == Model && (c.Kind == Batch || c.Kind == Comparison): // these write no model file
	case own && (held == Model || held == Fit && c.Kind == Filter):
	case held == Model:
		return core.Invalidf("--out %s holds %s, which these results would replace; choose another folder", c.Dir, held)
	default:
		return core.Invalidf("--out %s holds %s, and the %s of another command must not be replaced; choose another folder", c.Dir, held, ResultFile)
	}
	return c.checkStrays(held)
}

// checkStrays protects files that have the names of results, but are no part of those that the folder holds.
func (c Claim) checkStrays(held Kind) error {
	for _, name := range c.Kind.files() {
		path := filepath.Join(c.Dir, name)
		known := slices.Contains(held.files(), name) || name == ModelFile
		switch name {
		case ReportFile:
			known = Report.isIn(path)
		case manifestFile, panelFile:
			// Another process may be starting the same batch, and writes these one after the other.
			head, _ := ends(path)
			known = known || batchMark.Match(head)
		}
		if !known && holdsData(path) {
			return core.Invalidf("--out %s holds a %s that is no part of %s, and these results would replace it; choose another folder, or remove that file",
				c.Dir, name, c.Kind)
		}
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
