package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

// Set says how to fill some files of one folder, by name. A nil entry removes its file.
type Set map[string]func(io.Writer) error

// Write changes the files together or not at all, and leaves the folder's other files alone. All the
// new contents reach the disk first. They then take the old ones' places under a lock, so that two
// writers cannot mix theirs. check, if not nil, runs under that lock and may refuse the change.
func (set Set) Write(dir string, check func() error) error {
	names := slices.Sorted(maps.Keys(set))
	files, errs := make([]staged, len(names)), make([]error, len(names))
	var group sync.WaitGroup
	for i, name := range names {
		if files[i].path = filepath.Join(dir, name); set[name] != nil {
			group.Go(func() { files[i], errs[i] = stage(files[i].path, set[name]) })
		}
	}
	group.Wait()
	defer func() {
		for _, file := range files {
			file.discard()
		}
	}()
	if err := errors.Join(errs...); err != nil {
		return err
	}
	defer lock(dir)()
	if check != nil {
		if err := check(); err != nil {
			return err
		}
	}
	return swap(files)
}

// swap puts each file in its place, and puts the old ones back if it cannot finish.
func swap(files []staged) error {
	if len(files) == 0 {
		return nil
	}
	file, old := files[0], staged{temporary: hidden(files[0].path)}
	if file.path == "" {
		return swap(files[1:])
	}
	// A link leaves the old file readable until the new one replaces it.
	err := os.Link(file.path, old.temporary)
	if err != nil {
		err = os.Rename(file.path, old.temporary)
	}
	isNew := errors.Is(err, fs.ErrNotExist)
	if err != nil && !isNew {
		return fmt.Errorf("cannot replace %s: %w", file.path, err)
	}
	if file.temporary != "" {
		err = os.Rename(file.temporary, file.path)
	} else if err = os.Remove(file.path); errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	if err == nil {
		err = swap(files[1:])
	}
	if err != nil && isNew {
		_ = os.Remove(file.path) // it may never have been made
	} else if err != nil {
		if undo := os.Rename(old.temporary, file.path); undo != nil {
			return errors.Join(err, undo)
		}
	}
	old.discard()
	return err
}
