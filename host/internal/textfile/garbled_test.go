package textfile_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/textfile"
)

func TestNamesAreReadRightOrRefused(t *testing.T) {
	for _, c := range []struct {
		name    string
		e       encoding.Encoding
		refused bool
	}{
		{"Société Générale 3½% à 2030 – Obrigação, Größe €", charmap.Windows1252, false},
		{"国債 10年", japanese.ShiftJIS, false},
		{"国债 10年", simplifiedchinese.GBK, false},
		{"公債 10年", traditionalchinese.Big5, false},
		{"국고채 10년", korean.EUCKR, false},
		{"Облигация", charmap.Windows1251, false},
		{"Газпром", charmap.Windows1251, true},
		{"Ομόλογο", charmap.Windows1253, true},
		{"długa", charmap.Windows1250, true},
		{"İş Bankası", charmap.Windows1254, true},
		{"Bär", charmap.CodePage850, true},
		{"长债", simplifiedchinese.GBK, true},
		{"Société \xff", encoding.Nop, true},
		{"Société\" # \xe9", encoding.Nop, true},
		{"plain\" # \x81\xff\xfe", encoding.Nop, false},
	} {
		raw, err := c.e.NewEncoder().String("format = 1\nname = \"" + c.name + "\"\n")
		path := filepath.Join(t.TempDir(), "portfolio.toml")
		if err := errors.Join(err, os.WriteFile(path, []byte(raw), 0o600)); err != nil {
			t.Fatal(err)
		}
		text, err := textfile.Read(path)
		name, _, _ := strings.Cut(c.name, `"`)
		if c.refused && (!errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), "line 2")) || !c.refused && !strings.Contains(text, name) {
			t.Errorf("%q: got %q and %v", c.name, text, err)
		}
	}
}
