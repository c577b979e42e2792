//go:build !unix

package atomicfile

import (
	"os"
	"path/filepath"

	"github.com/rogpeppe/go-internal/lockedfile"
)

// lock waits until no other writer has the folder. A file system without locks goes without.
func lock(dir string) (unlock func()) {
	unlock, err := lockedfile.MutexAt(filepath.Join(dir, ".lock")).Lock()
	if err != nil {
		return func() {}
	}
	return unlock
}

func keepOwner(*os.File, os.FileInfo) {}
