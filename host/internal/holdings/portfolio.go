package holdings

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/host/internal/textfile"
	"github.com/tenor-rates/tenor/host/internal/tomlfile"
	"github.com/tenor-rates/tenor/internal/spell"
)

// entry is one table of a portfolio file.
type entry = map[string]any

// keys lists what each kind of table must have, and what else it may.
var keys = map[derivative.Kind]struct{ needed, optional string }{
	derivative.Bond:       {"face maturity", "name coupon frequency"},
	derivative.BondOption: {"face side expiry maturity strike", "name"},
	derivative.Cap:        {"face expiry tenor frequency strike", "name"},
	derivative.Floor:      {"face expiry tenor frequency strike", "name"},
	derivative.Swaption:   {"face side expiry tenor frequency strike", "name exercise"},
	derivative.Callable:   {"face side maturity strike exercise", "name coupon frequency"},
}

var examples = map[string]string{"face": "1000000", "maturity": `"5Y"`, "expiry": `"1Y"`, "tenor": `"10Y"`, "frequency": "2", "coupon": "0.04",
	"strike": `0.03 for a rate, 0.98 for a price, or "atm"`, "exercise": "[2, 3, 4]", "side": `"call", "put", "payer" or "receiver"`, "name": `"hedge"`}

// ReadInstruments reads every table of a portfolio file, in the file's order.
func ReadInstruments(path string) ([]derivative.Instrument, error) {
	var file struct {
		Format      int     `toml:"format"`
		Bonds       []entry `toml:"bond"`
		BondOptions []entry `toml:"bond_option"`
		Caps        []entry `toml:"cap"`
		Floors      []entry `toml:"floor"`
		Swaptions   []entry `toml:"swaption"`
		Callables   []entry `toml:"callable"`
	}
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	if err := tomlfile.Decode(text, format, &file); err != nil {
		return nil, core.Invalidf("%s: %s", path, strings.TrimPrefix(err.Error(), "toml: "))
	}
	left := map[derivative.Kind][]entry{derivative.Bond: file.Bonds, derivative.BondOption: file.BondOptions, derivative.Cap: file.Caps,
		derivative.Floor: file.Floors, derivative.Swaption: file.Swaptions, derivative.Callable: file.Callables}
	meta, _ := toml.Decode(text, &struct{}{}) // it has just been decoded
	var instruments []derivative.Instrument
	counts := map[derivative.Kind]int{}
	for _, key := range meta.Keys() {
		kind := derivative.Kind(strings.ToLower(key[0]))
		// Each [[table]] has a key of its own, and a list of inline tables has one for all.
		for more := len(key) == 1; more && len(left[kind]) > 0; more = meta.Type(key...) == "Array" {
			counts[kind]++
			in, err := instrument(kind, counts[kind], left[kind][0])
			if err != nil {
				return nil, fmt.Errorf("%s, entry %d (%s): %w", path, len(instruments)+1, in.Name, err)
			}
			instruments, left[kind] = append(instruments, in), left[kind][1:]
		}
	}
	if len(instruments) == 0 || len(instruments) > maxEntries {
		return nil, core.Invalidf("%s has %d holdings; it needs from 1 to %d tables, such as a [[bond]] with a face and a maturity", path, len(instruments), maxEntries)
	}
	return instruments, nil
}

func instrument(kind derivative.Kind, number int, e entry) (derivative.Instrument, error) {
	in := derivative.Instrument{Kind: kind, Name: fmt.Sprint(kind, " ", number), Frequency: 2}
	needed := strings.Fields(keys[kind].needed)
	allowed := slices.Concat(needed, strings.Fields(keys[kind].optional))
	given := map[string]any{}
	for key, value := range e {
		given[strings.ToLower(key)] = value
	}
	if name, _ := given["name"].(string); name != "" {
		in.Name = name
	}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(allowed, key) {
			return in, core.Invalidf("unknown key %q; %s", string(kind)+"."+key, spell.Hint(key, allowed))
		}
		if err := set(&in, key, given[key]); err != nil {
			return in, err
		}
	}
	for _, key := range needed {
		if given[key] == nil {
			return in, core.Invalidf("it needs its %s, such as %[1]s = %s", key, examples[key])
		}
	}
	return in, in.Check()
}

func set(in *derivative.Instrument, key string, value any) (err error) {
	text, isText := value.(string)
	number, ok := value.(float64)
	if whole, isWhole := value.(int64); isWhole {
		number, ok = float64(whole), true
	}
	switch key {
	case "name":
		ok = isText
	case "side":
		in.Side, ok = derivative.Side(strings.ToLower(text)), isText
	case "face":
		in.Face = number
	case "coupon":
		in.Coupon = number
	case "frequency":
		in.Frequency, ok = int(number), ok && number == math.Round(number) && math.Abs(number) < 1e6
	case "strike":
		in.Strike, in.AtTheMoney = number, strings.EqualFold(text, "atm")
		ok = ok || in.AtTheMoney
	case "maturity":
		in.Maturity, err = maturity(value)
		return err
	case "tenor":
		in.Tenor, err = maturity(value)
		return err
	case "expiry":
		in.Expiry, err = date(value)
		return err
	case "exercise":
		dates, _ := value.([]any)
		in.Exercise, ok = make([]float64, len(dates)), len(dates) > 0
		for i := 0; err == nil && i < len(dates); i++ {
			in.Exercise[i], err = date(dates[i])
		}
	}
	if !ok {
		return core.Invalidf("%s = %#v cannot be read; write, for example, %[1]s = %[3]s", key, value, examples[key])
	}
	return err
}

// date is a time from today, which may be zero.
func date(value any) (float64, error) {
	if fmt.Sprint(value) == "0" {
		return 0, nil
	}
	return maturity(value)
}

// ReadHoldings is [ReadInstruments] with the bonds set apart.
func ReadHoldings(path string) (bonds []analysis.Bond, options []derivative.Instrument, err error) {
	instruments, err := ReadInstruments(path)
	for _, in := range instruments {
		if in.Kind == derivative.Bond {
			bonds = append(bonds, bondOf(in))
		} else {
			options = append(options, in)
		}
	}
	return bonds, options, err
}

func bondOf(in derivative.Instrument) analysis.Bond {
	return analysis.Bond{Name: in.Name, Face: in.Face, Maturity: in.Maturity, Coupon: in.Coupon, Frequency: in.Frequency}
}
