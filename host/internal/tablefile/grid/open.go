package grid

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"
	"io/fs"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/textfile"
)

const (
	gzipMagic        = "\x1f\x8b"
	zipMagic         = "PK\x03\x04"
	oldWorkbookMagic = "\xd0\xcf\x11\xe0"
)

// Read returns the one grid of a text file, or those of a workbook or zip archive: all, or the sheet with the
// given name or number. The content decides the format, not the file's name.
func Read(r io.Reader, sheet string) ([]*Grid, error) {
	var size int64
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			size = info.Size()
		}
	}
	raw, err := readAll(r, size, "it is")
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(raw, []byte(gzipMagic)) {
		if raw, err = gunzip(raw); err != nil {
			return nil, err
		}
	}
	if bytes.HasPrefix(raw, []byte(zipMagic)) {
		return readArchive(raw, sheet)
	}
	return readPlain(raw)
}

// readPlain reads a file that is not packed.
func readPlain(raw []byte) ([]*Grid, error) {
	if bytes.HasPrefix(raw, []byte(oldWorkbookMagic)) {
		return nil, core.Invalidf("it is an .xls or password-protected workbook; save it as plain .xlsx or CSV")
	}
	text := textfile.Decode(raw)
	start := strings.TrimSpace(text[:min(len(text), 1024)])
	switch {
	case strings.TrimSpace(text) == "":
		return nil, core.Invalidf("it is empty; download or export it again")
	case strings.Contains(start, "\x00") || strings.HasPrefix(start, "%PDF"):
		return nil, core.Invalidf("it is not text, xlsx, gzip or zip; save it as CSV")
	case strings.HasPrefix(start, "<!") || strings.HasPrefix(start, "<?") || strings.HasPrefix(start, "<html") || strings.HasPrefix(start, "{"):
		return nil, core.Invalidf("it is HTML, XML or JSON, not a table; download it as CSV")
	}
	g, err := readText(text)
	return []*Grid{g}, err
}

// readAll reads up to the limit. size is the length expected, or 0.
func readAll(r io.Reader, size int64, subject string) ([]byte, error) {
	if size <= MaxBytes {
		buffer := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
		if _, err := buffer.ReadFrom(io.LimitReader(r, MaxBytes+1)); err != nil {
			return nil, core.Invalidf("cannot read it: %w", err)
		}
		if buffer.Len() <= MaxBytes {
			return buffer.Bytes(), nil
		}
	}
	return nil, core.Invalidf("%s over the limit of %d MB; split it, or remove the columns that you do not need", subject, MaxBytes>>20)
}

func gunzip(packed []byte) ([]byte, error) {
	const bestRatio = 1032 // of the deflate format
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, core.Invalidf("its gzip header is damaged; download it again")
	}
	// The last four bytes give the unpacked size, which lets us refuse without unpacking.
	size := int64(binary.LittleEndian.Uint32(packed[len(packed)-4:]))
	if size > bestRatio*int64(len(packed)) {
		size = 0
	}
	raw, err := readAll(reader, size, "it is cut short, or unpacks to")
	if err != nil {
		return nil, core.Invalidf("gzip: %w", err)
	}
	return raw, nil
}
