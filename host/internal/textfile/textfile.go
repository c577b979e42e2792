// Package textfile reads text files however an editor saved them.
package textfile

import (
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/tenor-rates/tenor/core"
)

// maxSize is far above any model, portfolio or configuration file.
const maxSize = 16 << 20

// Read returns a file's text as UTF-8, with \n line ends. It refuses a file that it could only
// garble, unless the doubtful text is all in # comments.
func Read(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", OpenError(path, err)
	}
	defer func() { _ = file.Close() }() // it was only read
	raw, err := io.ReadAll(io.LimitReader(file, maxSize+1))
	if err != nil {
		return "", OpenError(path, err)
	}
	if len(raw) > maxSize {
		return "", core.Invalidf("%s is over %d MB, the limit for this kind of file", path, maxSize>>20)
	}
	text := Decode(raw)
	if line := garbledLine(raw, text); line > 0 {
		return "", core.Invalidf("%s: line %d is not valid text in an encoding that tenor can recognise, so names would be garbled; save the file as UTF-8", path, line)
	}
	return text, nil
}

// OpenError words a failure to read a file that the user named.
func OpenError(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return core.Invalidf("cannot read %s: %w", path, err)
}
