// Package atomicfile writes files so that a reader, or a crash, finds the old contents or the new.
// A file that is replaced keeps its permissions.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// WriteNamed is [Write] for a path that a user gave for this very file, so it follows a symbolic link.
func WriteNamed(path string, fill func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return writeInPlace(path, fill)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return Write(path, fill)
}

// writeInPlace is for a pipe or a device, which cannot be replaced.
func writeInPlace(path string, fill func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(buffered(file, fill), file.Close())
}

// Write replaces a file with what fill writes. On an error the old file stays. A symbolic link is itself
// replaced, and what it leads to is left alone.
func Write(path string, fill func(io.Writer) error) error {
	s, err := stage(path, fill)
	if err != nil || s.temporary == "" {
		return err
	}
	if err := os.Rename(s.temporary, s.path); err != nil {
		s.discard()
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// WriteBytes is [Write] for contents already in memory.
func WriteBytes(path string, data []byte) error { return Write(path, Bytes(data)) }

// Bytes fills a file with contents already in memory.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// staged is a file's new contents, on the disk beside it. A pipe or a device has no temporary.
type staged struct{ path, temporary string }

func (s staged) discard() {
	if s.temporary != "" {
		_ = os.Remove(s.temporary) // an earlier error is the one to report
	}
}

func hidden(path string) string {
	return filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%x.tmp", filepath.Base(path), rand.Uint64()))
}

func stage(path string, fill func(io.Writer) error) (staged, error) {
	old, _ := os.Lstat(path) // nil if there is none
	if old != nil && old.Mode()&os.ModeSymlink != 0 {
		old = nil
	}
	if old != nil && !old.Mode().IsRegular() {
		return staged{}, writeInPlace(path, fill)
	}
	s, mode := staged{path, hidden(path)}, os.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	file, err := os.OpenFile(s.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return staged{}, fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	if old != nil {
		keepOwner(file, old)
		_ = file.Chmod(mode) // undoes the umask, on a file system that has modes
	}
	if err = errors.Join(buffered(file, fill), file.Sync(), file.Close()); err != nil {
		s.discard()
		return staged{}, fmt.Errorf("cannot write %s: %w", path, err)
	}
	return s, nil
}

func buffered(w io.Writer, fill func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, 64<<10)
	if err := fill(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}
