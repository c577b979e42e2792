package cell

import (
	"math"
	"strconv"
	"testing"
)

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]float64{"1.5": 1.5, "-1,5": -1.5, "+.5": 0.5, "−0.25": -0.25, "(0.25)": -0.25, "1,5 %": 1.5, "１.５": 1.5,
		"1.5E-2": 0.015, "1,234.5": 1234.5, "1.234,5": 1234.5, "1,234,567": 1234567, "0.1234567890123456789": 0.1234567890123456789} {
		if n, ok := ParseNumber(text); !ok || n.Value != want {
			t.Errorf("%q: got %v and %v, want %v", text, n.Value, ok, want)
		}
	}
	for _, text := range []string{"1.2.3", "1..5", "1.012,", "0,012.5", "1 5", "0x10", "1_0", "inf", "1e999", "%", "--1", "1.5*", "02.01.2020"} {
		if n, ok := ParseNumber(text); ok {
			t.Errorf("%q: got %v, want a refusal", text, n.Value)
		}
	}
}

func FuzzNumber(f *testing.F) {
	for _, text := range []string{"1.5", "-0,001", "1,234.5", "(2%)", "1e-5", "n/a", "123456789.012345"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		n, ok := ParseNumber(text)
		if want, err := strconv.ParseFloat(text, 64); ok && (math.IsInf(n.Value, 0) || err == nil && !n.Missing() && n.Value != want) {
			t.Fatalf("%q: got %v, strconv gives %v", text, n.Value, want)
		}
	})
}

func FuzzDate(f *testing.F) {
	for _, text := range []string{"2020-01-31", "1/13/20", "31 Jan 2020 10:00", "1990Q1", "H1.1.9", "43831.5", "20200131", "2020年1月2日"} {
		f.Add(text, "")
		f.Add(text, "dmy")
	}
	f.Fuzz(func(t *testing.T, text, format string) {
		order, known := ParseOrder(format)
		date, ok := ParseDate(text, order)
		if !known || !ok {
			return
		}
		if dates, err := Resolve([]Date{date}, order, false); err == nil && (dates.Times[0].Year() < firstYear || dates.Times[0].Year() > lastYear) {
			t.Fatalf("%q: got %v", text, dates.Times[0])
		}
	})
}
