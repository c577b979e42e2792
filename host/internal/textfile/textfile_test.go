package textfile_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/textfile"
	"github.com/tenor-rates/tenor/host/internal/tomlfile"
)

func TestModelFilesSavedOnWindowsLoad(t *testing.T) {
	const text = "format = 1\r\nmodel = \"vasicek:1\" # créé\r\n\r\n[params]\r\nkappa1 = 0.147\r\n"
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "BOM": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 without BOM": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		raw, err := e.NewEncoder().Bytes([]byte(text))
		path := filepath.Join(t.TempDir(), "model.toml")
		if err := errors.Join(err, os.WriteFile(path, raw, 0o600)); err != nil {
			t.Fatal(err)
		}
		if got, err := textfile.Read(path); err != nil || got != strings.ReplaceAll(text, "\r", "") {
			t.Errorf("%s: got %q and %v", name, got, err)
		}
		var file struct {
			Format int
			Model  string
			Params map[string]float64
		}
		if err := tomlfile.Read(path, 1, &file); err != nil || file.Model != "vasicek:1" || file.Params["kappa1"] != 0.147 {
			t.Errorf("%s: got %+v and %v", name, file, err)
		}
	}
}

func TestLegacyEncodingsAreToldApart(t *testing.T) {
	for text, e := range map[string]encoding.Encoding{
		"élément": charmap.Windows1252, "the bank’s “curve”, – ": charmap.Windows1252, "Börse": charmap.Windows1252,
		"date,1年,2年": japanese.ShiftJIS, "金利": japanese.ShiftJIS, "※note": japanese.ShiftJIS,
	} {
		raw, err := e.NewEncoder().Bytes([]byte(text))
		if got := textfile.Decode(raw); err != nil || got != text {
			t.Errorf("got %q and %v, want %q", got, err, text)
		}
	}
}

func TestMissingFileIsBadInput(t *testing.T) {
	if _, err := textfile.Read(filepath.Join(t.TempDir(), "none")); !errors.Is(err, core.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, text := range []string{"a\r\n", "\xff\xfea\x00", "1\x94\x4e", "\xef\xbb\xbf\xe9"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if text := textfile.Decode(raw); !utf8.ValidString(text) || strings.Contains(text, "\r") {
			t.Fatalf("got %q", text)
		}
	})
}
