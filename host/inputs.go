package host

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/tenor-rates/tenor/host/internal/outdir"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// inputs lists every file that a model came from, with some more that a use of it reads. No result may
// replace them, and every writer takes them from here.
func (m *Model) inputs(more ...string) []string {
	var named []string
	folders := []string{"."}
	if r := m.Record(); r != nil {
		flags := setting.ParseFlags(r.Flags)
		named = slices.Concat(r.Data, flags["macro"], flags["surveys"])
		folders = append(folders, r.Directory)
	}
	if c := m.MarketCurve(); c != nil {
		named = append(named, c.Source)
	}
	if m.file != nil && m.file.Calibration != nil {
		named = append(named, m.file.Calibration.Vols)
	}
	// A name is relative to where its command ran. If that is not recorded or has moved, it was usually above the model.
	for dir := m.path; dir != filepath.Dir(dir) && dir != ""; {
		dir = filepath.Dir(dir)
		folders = append(folders, dir)
	}
	inputs := slices.Clone(more)
	for _, name := range named {
		for _, folder := range folders {
			inputs = append(inputs, within(folder, name))
		}
	}
	return inputs
}

func within(folder, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(folder, name)
}

// workingDirectory is needed only to find files that were named from there, and is otherwise empty.
func workingDirectory(paths ...string) string {
	if !slices.ContainsFunc(paths, func(path string) bool { return path != "" && !filepath.IsAbs(path) }) {
		return ""
	}
	dir, _ := os.Getwd() // without it, those files are looked for as in an older model file
	return dir
}

func (s *sample) claim(dir string, kind outdir.Kind) outdir.Claim {
	return outdir.Claim{Dir: dir, Kind: kind, Origin: s.path, Inputs: s.inputs(s.from.paths()...)}
}

// checkOut returns an error if writing a file would destroy the model, an input, or a file of another kind.
func (m *Model) checkOut(path string, kind outdir.FileKind, inputs ...string) error {
	if path == "" {
		return nil
	}
	return outdir.CheckFile(path, kind, m.path, m.inputs(inputs...))
}
