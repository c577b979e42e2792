package cli

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"slices"

	"github.com/tenor-rates/tenor/host/internal/study"
	"github.com/tenor-rates/tenor/internal/atomicfile"
)

// merged is the summary of a study or a backtest, in each of its forms.
type merged struct {
	result any
	text   func()
	rows   [][]string // the table, for CSV
	detail iter.Seq[[]string]
	health study.Health
	// These say what became of the fits that did not converge, and of those that failed.
	ifUnconverged, ifFailed string
}

// mergeFolder prints a folder's summary, and with keep saves it there.
func (a *app) mergeFolder(folder *study.Folder, asCSV, keep bool) error {
	summarize := a.mergeStudy
	if folder.Settings.Backtest != nil {
		summarize = a.mergeBacktest
	}
	m, err := summarize(folder)
	if err != nil {
		return err
	}
	var saveErr error
	if keep {
		saveErr = errors.Join(atomicfile.Write(filepath.Join(folder.Dir, study.DetailFile), func(w io.Writer) error { return writeRecords(w, m.detail) }),
			saveJSON(folder.Dir, study.ResultFile, m.result))
	}
	if asCSV {
		err = errors.Join(writeRecords(a.out, slices.Values(m.rows)), a.out.Flush())
	} else {
		err = a.emit(m.result, m.text)
	}
	a.warnOfFits(folder, m)
	if err = errors.Join(saveErr, err); err == nil && m.health.Converged == 0 {
		return errNotConverged
	}
	return err
}

func (a *app) warnOfFits(folder *study.Folder, m *merged) {
	count := func(jobs []int) string {
		return fmt.Sprintf("%d of %d %ss (%s)", len(jobs), folder.Jobs(), folder.Noun(), study.Ranges(jobs))
	}
	if jobs := m.health.NotConverged; len(jobs) > 0 {
		a.warn(count(jobs) + " did not converge, " + m.ifUnconverged)
	}
	if failed := m.health.Failed; len(failed) > 0 {
		jobs := mapped(failed, func(f study.Failure) int { return f.Job })
		a.warn(count(jobs) + " failed, " + m.ifFailed + "; --json gives each cause, and the first is: " + failed[0].Cause)
	}
}

func healthLine(h study.Health) string {
	return fmt.Sprintf("%d converged, %d did not converge, %d failed", h.Converged, len(h.NotConverged), len(h.Failed))
}

func writeRecords(w io.Writer, records iter.Seq[[]string]) error {
	writer := csv.NewWriter(w)
	for record := range records {
		if err := writer.Write(record); err != nil {
			return err
		}
	}
	writer.Flush()
	return writer.Error()
}
