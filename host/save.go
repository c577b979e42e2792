package host

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/outdir"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/modelfile"
	"github.com/tenor-rates/tenor/internal/atomicfile"
)

// errOccupied keeps an unfinished fit out of a folder that holds a model.
var errOccupied = errors.New("the folder holds a model")

// Save writes model.toml, result.json, states.csv, fitted.csv and report.html to a folder, together
// or not at all. They may replace an earlier fit, but no input and no other command's results.
//
// A fit that was cut short replaces no model: it goes to a folder beside dir, which SavedIn names. A
// fit that did not converge does replace one that did, which is then kept beside dir.
func (f *Fit) Save(ctx context.Context, dir string) error {
	r := f.run
	claim := r.claim(dir, outdir.Fit)
	if err := claim.Prepare(); err != nil {
		return err
	}
	files, err := r.files(f)
	if err != nil {
		return err
	}
	// A fit that was cut short gets no report, since its plugin may be gone. Nor does a failed report cost the fit.
	var reportErr error
	if files[outdir.ReportFile] = nil; f.Finished {
		files[outdir.ReportFile] = func(w io.Writer) error {
			page, err := r.page(ctx, f)
			if err != nil {
				page, reportErr = r.failedPage(err), err
			}
			return page.Write(w)
		}
	}
	err = files.Write(dir, func() error { return errors.Join(claim.Check(), f.spareEarlier(dir, f.Finished && ctx.Err() == nil)) })
	if errors.Is(err, errOccupied) {
		if dir, err = folderBeside(dir, "unfinished"); err == nil {
			err = files.Write(dir, nil)
		}
	}
	if err == nil {
		f.SavedIn = dir
	}
	return errors.Join(err, reportErr)
}

// spareEarlier keeps a worse outcome from costing the model that a folder holds.
func (f *Fit) spareEarlier(dir string, finished bool) error {
	path := filepath.Join(dir, outdir.ModelFile)
	if _, err := os.Stat(path); err != nil || finished && f.Converged {
		return nil //nolint:nilerr // There is nothing to spare.
	}
	if !finished {
		return errOccupied
	}
	if old, err := modelfile.Read(path); err != nil || old.Fit == nil || !old.Fit.Converged {
		return nil //nolint:nilerr // It is no converged fit.
	}
	earlier := atomicfile.Set{}
	for _, name := range outdir.ResultFiles {
		if text, err := os.ReadFile(filepath.Join(dir, name)); err == nil {
			earlier[name] = atomicfile.Bytes(text)
		}
	}
	kept, err := folderBeside(dir, "earlier")
	if err == nil {
		f.run.host.note(fmt.Sprintf("this fit did not converge, so the one that %s held is kept in %s", dir, kept))
		err = earlier.Write(kept, nil)
	}
	return err
}

// folderBeside makes a new folder next to dir, with dir's permissions, or failing that within it.
func folderBeside(dir, what string) (string, error) {
	info, err := os.Stat(dir)
	if err != nil {
		return "", err
	}
	name := what + time.Now().Format("-20060102-150405")
	stems := []string{filepath.Clean(dir) + "-" + name, filepath.Join(dir, name)}
	if base := filepath.Base(dir); base == "." || base == ".." {
		stems = stems[1:]
	}
	for _, stem := range stems {
		path := stem
		for count := 2; ; count++ {
			if err = os.Mkdir(path, info.Mode().Perm()); err == nil {
				return path, nil
			} else if !errors.Is(err, os.ErrExist) {
				break
			}
			path = fmt.Sprint(stem, "-", count)
		}
	}
	return "", err
}

// Save writes model.toml, result.json, states.csv and fitted.csv to a folder, together or not at all.
// It may update the folder that the model came from, whose result.json then keeps the fit's estimates too.
// It replaces no other fit.
func (f *Filtered) Save(dir string) error {
	claim := f.run.claim(dir, outdir.Filter)
	if err := claim.Prepare(); err != nil {
		return err
	}
	result, err := f.overEarlierFit(filepath.Join(dir, outdir.ResultFile))
	if err != nil {
		return err
	}
	files, err := f.run.files(result)
	if err != nil {
		return err
	}
	return files.Write(dir, claim.Check)
}

// overEarlierFit is the filter's result, joined to that of a fit in a file if there is one. The filter's fields
// take the place of the fit's, and "fit" keeps the whole of the fit's result.
func (f *Filtered) overEarlierFit(path string) (any, error) {
	var earlier, own map[string]json.RawMessage
	text, _ := os.ReadFile(path) // with none, there is nothing to keep
	if json.Unmarshal(text, &earlier) != nil || earlier["peaks"] == nil {
		return f, nil
	}
	if earlier["fit"] != nil {
		text = earlier["fit"]
	}
	joined := map[string]json.RawMessage{}
	var fit struct {
		Maturities []float64
		Warnings   []string
		Free       int `json:"free_params"`
	}
	err := cmp.Or(json.Unmarshal(text, &joined), json.Unmarshal(text, &fit))
	// The estimates stay, so their warnings do too.
	warned := *f
	warned.Warnings = list(slices.Concat(fit.Warnings, slices.DeleteFunc(list(f.Warnings), func(w string) bool { return slices.Contains(fit.Warnings, w) })))
	latest, encoding := json.Marshal(&warned)
	if err = cmp.Or(err, encoding, json.Unmarshal(latest, &own)); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if !slices.Equal(fit.Maturities, f.Maturities) {
		for _, byMaturity := range []string{"noise", "test", "calibration"} {
			delete(joined, byMaturity)
		}
	}
	// The criteria follow the likelihood and the dates that stand beside them.
	aic, aicc, bic := estimate.Criteria(float64(f.LogLik), fit.Free, f.Dates)
	for name, value := range map[string]float64{"aic": aic, "aicc": aicc, "bic": bic} {
		joined[name], _ = json.Marshal(Number(value)) // a Number always can be
	}
	maps.Copy(joined, own)
	joined["fit"] = text
	return joined, nil
}

// files are those that a fit and a filter share. Without an assessment, old states are removed.
func (r *run) files(result any) (atomicfile.Set, error) {
	text, err := r.Encode()
	files := atomicfile.Set{outdir.ModelFile: atomicfile.Bytes(text), outdir.ResultFile: jsonOf(result), outdir.StatesFile: nil, outdir.FittedFile: nil}
	if a := r.assessment; a != nil {
		names, fitted := r.Describe().StateNames(), *r.panel
		names, fitted.Yields = append(names, mapped(names, func(name string) string { return name + "_smoothed" })...), a.Fitted
		columns := []core.Matrix{a.States, a.Smoothed}
		if s := r.shadowRate(); s != nil {
			band := core.NewMatrix(len(s.Rate), 3)
			for t, row := range band {
				row[0], row[1], row[2] = s.Rate[t], s.Lower[t], s.Upper[t]
			}
			names, columns = append(names, "shadow_rate", "shadow_rate_lower", "shadow_rate_upper"), append(columns, band)
		}
		files[outdir.StatesFile] = func(w io.Writer) error { return dataio.WriteCSV(w, names, r.panel.Dates, columns...) }
		files[outdir.FittedFile] = func(w io.Writer) error { return dataio.WritePanel(w, &fitted, "") }
	}
	return files, err
}

func jsonOf(result any) func(io.Writer) error {
	return func(w io.Writer) error { return present.JSON(w, result) }
}
