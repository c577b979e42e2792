package tomlfile

import "testing"

func TestTypeErrorsNameTheKeyAndTheType(t *testing.T) {
	for text, want := range map[string]string{
		`format = "1"`: `format must be a whole number, but is the text "1"`,
		"format = 1\n[[bond]]\nface = 1\n[[bond]]\nface = \"1m\"\n[[bond]]\nface = 2.5": `[[bond]] entry 2: face must be a number, but is the text "1m"`,
		"format = 1\n[[bond]]\nfrequency = 2.0":                                         "[[bond]] entry 1: frequency must be a whole number, but is 2.0",
		"format = 1\n[[bond]]\nname = 2030-01-01":                                       "[[bond]] entry 1: name must be text in quotes, but is a date",
		"format = 1\n[bond]\nface = 1":                                                  "bond must be a list of tables, each headed [[bond]], but is a table",
		"format = 1\n[noise]\n\"0.5Y\" = true":                                          `noise."0.5Y" must be a number, but is true`,
		"format = 1\nnoise = 3":                                                         "noise must be a table, but is 3",
		"format = 1\nstate = 0.1":                                                       "state must be a list in brackets, but is 0.1",
		"format = 1\nstate = [1, \"x\"]":                                                `item 2 of state must be a number, but is the text "x"`,
	} {
		var file struct {
			Format int                `toml:"format"`
			Noise  map[string]float64 `toml:"noise"`
			State  []float64          `toml:"state"`
			Bonds  []struct {
				Name      string   `toml:"name"`
				Face      *float64 `toml:"face"`
				Frequency int      `toml:"frequency"`
			} `toml:"bond"`
		}
		if err := Decode(text, 1, &file); err == nil || err.Error() != want {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
