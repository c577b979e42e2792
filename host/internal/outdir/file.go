package outdir

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/modelfile"
)

// FileKind says what a single file holds, in words that complete "it holds".
type FileKind string

// The kinds that tenor writes.
const (
	Report         FileKind = "a report of tenor"
	Scenarios      FileKind = "scenarios"
	SimulatedPanel FileKind = "a simulated panel"
)

// SimulatedMark starts a comment at the top of a simulated panel.
const SimulatedMark = "Not market data: simulated by tenor"

// ends reads the start and the end of a file.
func ends(path string) (head, tail []byte) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil
	}
	defer file.Close()
	const length = 1 << 16
	head, _ = io.ReadAll(io.LimitReader(file, length)) // what cannot be read is of no known kind
	if _, err := file.Seek(-length, io.SeekEnd); err != nil {
		return head, head
	}
	tail, _ = io.ReadAll(file)
	return head, tail
}

// isIn reports whether a file holds this kind, as any release wrote it.
func (k FileKind) isIn(path string) bool {
	head, tail := ends(path)
	switch k {
	case Report:
		return bytes.HasPrefix(bytes.ToLower(head), []byte("<!doctype html")) && bytes.Contains(tail, []byte("Made by tenor "))
	case Scenarios:
		// Parquet names its columns again for each group of rows, in a list at its end.
		parquet := bytes.HasPrefix(head, []byte("PAR1")) && bytes.Contains(tail, []byte("\x08scenario")) && bytes.Contains(tail, []byte("\x04time"))
		return parquet || bytes.HasPrefix(head, []byte("scenario,time,"))
	default:
		return bytes.HasPrefix(head, []byte("#")) && bytes.Contains(head, []byte("\n# "+SimulatedMark))
	}
}

// holdsData reports whether there is anything at a path that writing to it would lose.
func holdsData(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && info.Size() > 0
}

func checkInputs(out, path string, inputs []string) error {
	if !holdsData(path) {
		return nil
	}
	if i := slices.IndexFunc(inputs, func(input string) bool { return Same(input, path) }); i >= 0 {
		return core.Invalidf("--out %s would overwrite the input %s; choose another name", out, inputs[i])
	}
	return nil
}

// CheckFile returns an error if writing one file would replace something that must be kept. origin
// is the command's model file, whose folder's report it may write anew.
func CheckFile(out string, kind FileKind, origin string, inputs []string) error {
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
	if !holdsData(path) {
		return nil
	}
	dir, name := filepath.Dir(path), filepath.Base(path)
	if filepath.Ext(name) == ".toml" {
		if _, err := modelfile.Read(path); err == nil {
			return core.Invalidf("--out %s would overwrite a saved model; choose another name", out)
		}
	}
	ownReport := name == ReportFile && Same(origin, filepath.Join(dir, ModelFile))
	if held := Holds(dir); slices.Contains(held.files(), name) && !ownReport {
		return core.Invalidf("--out %s is part of %s, which it would damage; choose another name", out, held)
	}
	if !kind.isIn(path) {
		return core.Invalidf("--out %s would replace a file that does not hold %s; choose another name, or remove that file first", out, kind)
	}
	return nil
}
