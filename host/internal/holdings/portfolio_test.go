package holdings

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func versioned(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "portfolio.toml")
	return testkit.Must(path, os.WriteFile(path, []byte("format = 1\n"+text), 0o600))
}

const swaptionTable = "[[swaption]]\nface = 2\nside = \"Payer\"\nexpiry = \"6M\"\ntenor = 2\nfrequency = 2\n"

func TestInstrumentsKeepTheFilesOrder(t *testing.T) {
	got := testkit.Must(ReadInstruments(versioned(t, "floor = [{face = 1, expiry = 0, tenor = \"1Y\", frequency = 4, strike = -0.01}]\n"+
		swaptionTable+"strike = \"atm\"\n[[bond]]\nname = \"zero\"\nface = -1\nmaturity = 3\n"+swaptionTable+"strike = 0.03\nexercise = [\"6M\", 1.5]\n")))
	swaption := derivative.Instrument{Name: "swaption 1", Kind: derivative.Swaption, Face: 2, Side: derivative.Payer, Expiry: 0.5, Tenor: 2, Frequency: 2, AtTheMoney: true}
	bermudan := swaption
	bermudan.Name, bermudan.AtTheMoney, bermudan.Strike, bermudan.Exercise = "swaption 2", false, 0.03, []float64{0.5, 1.5}
	if diff := cmp.Diff([]derivative.Instrument{{Name: "floor 1", Kind: derivative.Floor, Face: 1, Tenor: 1, Frequency: 4, Strike: -0.01}, swaption,
		{Name: "zero", Kind: derivative.Bond, Face: -1, Maturity: 3, Frequency: 2}, bermudan}, got); diff != "" {
		t.Error(diff)
	}
}

func TestBadInstruments(t *testing.T) {
	for text, want := range map[string]string{
		"":                                  "has 0 holdings",
		swaptionTable:                       "entry 1 (swaption 1): it needs its strike",
		swaptionTable + "strik = 0.03\n":    `unknown key "swaption.strik"`,
		swaptionTable + "strike = 3\n":      "strike = 3 is out of range",
		swaptionTable + "strike = \"3%\"\n": "cannot be read",
		swaptionTable + "strike = 0.03\nexercise = []\n":    "cannot be read",
		swaptionTable + "strike = 0.03\nexercise = [1.2]\n": "exercise date 1.2 is off the schedule",
		"[[swapton]]\nface = 1\n":                           `"swaption"`,
	} {
		if _, err := ReadInstruments(versioned(t, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestADebtIsByDefaultItsBonds(t *testing.T) {
	const strategy, bond = "[[strategy]]\nmix = {\"1Y\" = 1}\n", "[[bond]]\nface = 30\nmaturity = 2\ncoupon = 0.05\n"
	for text, want := range map[string]float64{strategy: 100, strategy + bond + bond: 60, "debt = 70\n" + strategy + bond: 70} {
		if got := testkit.Must(ReadStrategies(versioned(t, text))); got.Debt != want {
			t.Errorf("%q: the debt is %g, want %g", text, got.Debt, want)
		}
	}
}
