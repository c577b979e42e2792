package study

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/atomicfile"
)

// format is the version of the folders that this package writes.
const format = 1

// MostJobs bounds a folder's jobs, each of which is a file.
const MostJobs = 999_999

const (
	manifestFile = "manifest.json"
	panelFile    = "panel.json"
	jobsDir      = "jobs"
)

// These files sum up a finished folder.
const (
	ResultFile = "result.json"
	DetailFile = "detail.csv"
)

type manifest struct {
	Format int `json:"format"`
	// Jobs and Shards are those of the latest request. They change no job's result.
	Jobs   int `json:"jobs"`
	Shards int `json:"shards,omitempty"`
	// Settings stay as they were written, so that their stamp does not depend on this version's fields.
	Settings json.RawMessage `json:"settings"`
}

// Folder is a study or a backtest on disk.
type Folder struct {
	Dir      string
	Settings Settings
	Panel    *core.Panel
	manifest manifest
	// stamp marks each result with the settings that it came from.
	stamp string
}

// Jobs is the number of jobs asked for.
func (f *Folder) Jobs() int { return f.manifest.Jobs }

func digest(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

// Create starts a folder, or resumes one that has the same settings and panel. The number of jobs
// may differ from before.
func Create(dir string, settings Settings, panel *core.Panel, jobs int) (*Folder, error) {
	data, err := encodePanel(panel)
	if err != nil {
		return nil, err
	}
	settings.PanelSHA256 = digest(data)
	if _, err := os.Stat(filepath.Join(dir, manifestFile)); err != nil {
		if err := start(dir, settings, data, jobs); err != nil {
			return nil, err
		}
	}
	// A new folder is read back too, since another process may have started it at the same moment.
	f, err := Open(dir)
	if err != nil {
		return nil, err
	}
	if err := f.refuseChange(f.manifest.Settings, settings, "settings", "repeat the first command, or choose another --out"); err != nil || jobs == f.Jobs() {
		return f, err
	}
	for _, stale := range []string{ResultFile, DetailFile} {
		if err := os.Remove(filepath.Join(dir, stale)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	f.manifest.Jobs = jobs
	return f, f.manifest.write(dir)
}

func start(dir string, settings Settings, panel []byte, jobs int) (err error) {
	// The summary would overwrite a fit's. The manifest is looked for again, in case another process has just finished.
	_, noResult := os.Stat(filepath.Join(dir, ResultFile))
	if _, noManifest := os.Stat(filepath.Join(dir, manifestFile)); noResult == nil && noManifest != nil {
		return core.Invalidf("%s holds the %s of another command; choose another --out", dir, ResultFile)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return core.Invalidf("cannot write to the folder %s: %w", dir, err)
	}
	m := manifest{Format: format, Jobs: jobs}
	if m.Settings, err = json.Marshal(settings); err != nil {
		return err
	}
	// The manifest comes last: a folder that has one is whole.
	if err := atomicfile.WriteBytes(filepath.Join(dir, panelFile), panel); err != nil {
		return core.Invalidf("%w", err)
	}
	return m.write(dir)
}

func (m manifest) write(dir string) error {
	text, err := json.MarshalIndent(m, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(filepath.Join(dir, manifestFile), append(text, '\n'))
}

// Open reads a folder that [Create] made.
func Open(dir string) (*Folder, error) {
	text, err := os.ReadFile(filepath.Join(dir, manifestFile))
	if err != nil {
		return nil, core.Invalidf("%s is not the --out folder of a study or a backtest: %w", dir, err)
	}
	f := &Folder{Dir: dir}
	err = json.Unmarshal(text, &f.manifest)
	if f.manifest.Format > format {
		return nil, core.Invalidf("%s has format %d, and this tenor reads up to %d; use a newer tenor", dir, f.manifest.Format, format)
	}
	if err == nil {
		err = f.load()
	}
	if err != nil {
		return nil, core.Invalidf("%s is damaged: %w; restore it, or start again in another folder", dir, err)
	}
	return f, nil
}

func (f *Folder) load() error {
	var compact bytes.Buffer
	if err := errors.Join(json.Compact(&compact, f.manifest.Settings), json.Unmarshal(f.manifest.Settings, &f.Settings)); err != nil {
		return fmt.Errorf("%s has no valid settings", manifestFile)
	}
	f.stamp = digest(compact.Bytes())[:16]
	data, err := os.ReadFile(filepath.Join(f.Dir, panelFile))
	if err != nil {
		return err
	}
	if digest(data) != f.Settings.PanelSHA256 {
		return fmt.Errorf("%s is not the one that %s names", panelFile, manifestFile)
	}
	if f.Panel, err = decodePanel(data); err != nil {
		return err
	}
	plan := f.Settings.Backtest
	if f.manifest.Format < 1 || f.Jobs() < 1 || f.Jobs() > MostJobs || (plan == nil) == (f.Settings.Study == nil) ||
		plan != nil && (plan.Check(f.Panel) != nil || plan.Refits(f.Panel) != f.Jobs()) {
		return fmt.Errorf("%s describes no study or backtest", manifestFile)
	}
	return nil
}

// CheckBuild returns an error unless the folder's results come from the given code.
func (f *Folder) CheckBuild(build Build) error {
	return f.refuseChange(f.Settings.Build, build, "code", "use that tenor and plugin, or start again in another folder")
}

func (f *Folder) refuseChange(saved, asked any, what, remedy string) error {
	changes, err := differences(saved, asked)
	if changes != "" {
		return core.Invalidf("%s was started with other %s, and results must not be mixed: %s\nTo go on, %s", f.Dir, what, changes, remedy)
	}
	return err
}
