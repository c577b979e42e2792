package dataio

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

func onDates(dates string) string {
	return "date,1Y\n" + strings.Join(strings.Fields(dates), ",1.5\n") + ",1.5\n"
}

func datesOf(d *Data) string {
	var texts []string
	for t := range d.Panel.Dates {
		texts = append(texts, d.Panel.Date(t))
	}
	return strings.Join(texts, " ")
}

func TestDatesAndTheirSelection(t *testing.T) {
	const spring = "2020-01-30 2020-01-31 2020-02-03 2020-02-28 2020-03-31 2020-04-01"
	for _, c := range []struct {
		dates string
		o     Options
		want  string
	}{
		{"2020-01 2020-02", Options{}, "2020-01-31 2020-02-29"},
		{"202001 202002", Options{}, "2020-01-31 2020-02-29"},
		{"1990M1 Feb-1990 03/1990", Options{}, "1990-01-31 1990-02-28 1990-03-31"},
		{"1990Q1 1990-q2 Q3/1990", Options{}, "1990-03-31 1990-06-30 1990-09-30"},
		{"1990 1991", Options{}, "1990-12-31 1991-12-31"},
		{"S64.1.6 H1.1.9 R1.5.7", Options{}, "1989-01-06 1989-01-09 2019-05-07"},
		{"01/11/1999 01/12/1999 01/01/2000", Options{}, "1999-11-01 1999-12-01 2000-01-01"},
		{"01/02/2020", Options{DateFormat: "dd/mm/yyyy"}, "2020-02-01"},
		{"01/02/2020", Options{DateFormat: "%m/%d/%Y"}, "2020-01-02"},
		{"20/01/02 20/01/03", Options{DateFormat: "ymd"}, "2020-01-02 2020-01-03"},
		{"31012020", Options{DateFormat: "dmy"}, "2020-01-31"},
		{spring, Options{Every: "week"}, "2020-01-31 2020-02-03 2020-02-28 2020-04-01"},
		{spring, Options{Every: "month"}, "2020-01-31 2020-02-28 2020-03-31 2020-04-01"},
		{spring, Options{Every: "quarter"}, "2020-03-31 2020-04-01"},
		{spring, Options{From: date("2020-01-31"), To: date("2020-02-03")}, "2020-01-31 2020-02-03"},
	} {
		t.Run(c.dates, func(t *testing.T) {
			if got := datesOf(mustParse(t, onDates(c.dates), c.o)); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

func TestTimeSteps(t *testing.T) {
	const weekend = "2020-01-16 2020-01-17 2020-01-21 2020-01-22" // with a holiday on the Monday
	for _, c := range []struct {
		dates, rule, frequency string
		perYear                float64
		periods                []float64
	}{
		{weekend, "", "weekdays", 261, []float64{1, 2, 1}},
		{weekend, "calendar", "weekdays", 365.25, []float64{1, 4, 1}},
		{weekend, "1/252", "weekdays", 252, []float64{1, 1, 1}},
		{weekend, "0.004", "weekdays", 250, []float64{1, 1, 1}},
		{"2020-01-04 2020-01-05 2020-01-06", "", "daily", 365.25, []float64{1, 1}},
		{"2020-01-03 2020-01-10 2020-01-16 2020-01-31", "", "weekly", 52, []float64{1, 1, 2}},
		{"2020-01 2020-02 2020-03 2020-06", "", "monthly", 12, []float64{1, 1, 3}},
		{"2020Q1 2020Q2 2020Q3", "", "quarterly", 4, []float64{1, 1}},
		{"2020-01-01 2020-01-13 2020-03-01", "", "irregular", 365.25, []float64{12, 48}},
		{"2020-01-03 2020-01-31 2020-02-28 2020-04-24", "", "irregular", 365.25, []float64{28, 28, 56}},
		{"2020-01-03 2020-02-07 2020-03-13", "", "irregular", 365.25, []float64{35, 35}},
		{"2020-01-31 2020-02-28 2020-03-27 2020-04-24 2020-05-29", "", "monthly", 12, []float64{1, 1, 1, 1}}, // last Fridays
		{"2020-01-31 2020-02-28 2020-03-31 2020-04-01", "", "monthly", 12, []float64{1, 1, 1}},
		{"2020-01-31 2020-03-02 2020-03-31 2020-04-30", "", "monthly", 12, []float64{1, 1, 1}},
	} {
		t.Run(c.frequency+" "+c.rule, func(t *testing.T) {
			data := mustParse(t, onDates(c.dates), Options{Step: c.rule})
			for i := range c.periods {
				c.periods[i] /= c.perYear
			}
			if wantClose(t, data.Panel.Steps, c.periods, 1e-15); data.Frequency != c.frequency {
				t.Errorf("got frequency %s", data.Frequency)
			}
		})
	}
	wantRemark(t, mustParse(t, onDates(weekend), Options{Step: "1/12"}).Warnings, "far from the dates' mean spacing")
}

func TestStepsAddUpToTheTimeElapsed(t *testing.T) {
	type stretch struct{ count, months, days int }
	for _, stretches := range [][]stretch{
		{{200, 0, 28}, {1, 0, 27}}, {{200, 0, 35}, {1, 0, 34}}, {{200, 0, 30}}, {{200, 0, 8}}, {{200, 0, 6}},
		{{200, 1, 0}, {3, 0, 1}}, {{200, 1, 0}, {100, 0, 1}}, {{20, 1, 0}, {300, 0, 1}}, {{30, 1, 0}, {300, 0, 7}},
		{{300, 0, 7}, {5, 0, 1}}, {{100, 3, 0}, {4, 1, 0}}, {{4, 0, 1}, {200, 1, 0}},
	} {
		dates := []time.Time{date("1990-01-15")}
		text := "1990-01-15"
		for _, s := range stretches {
			for range s.count {
				dates = append(dates, dates[len(dates)-1].AddDate(0, s.months, s.days))
				text += " " + day(dates[len(dates)-1])
			}
		}
		for i, step := range mustParse(t, onDates(text), Options{}).Panel.Steps {
			if want := dates[i+1].Sub(dates[i]).Hours() / 24 / 365.25; math.Abs(step-want) > 1e-12 {
				t.Fatalf("%v: step %d is %g, want %g", stretches, i, step, want)
			}
		}
	}
}

func TestBareMaturities(t *testing.T) {
	const text = "date,1,3,6\n2020-01-02,1.5,1.6,1.7\n"
	wantClose(t, mustParse(t, text, Options{BareMaturities: "months"}).Panel.Maturities, []float64{1.0 / 12, 0.25, 0.5}, 0)
	wantClose(t, mustParse(t, text, Options{BareMaturities: "years"}).Panel.Maturities, []float64{1, 3, 6}, 0)
	wantRemark(t, mustParse(t, "date,3,12,120\n2020-01-02,1.5,1.6,1.7\n", Options{}).Notes, "to be months")
}

func TestWarnings(t *testing.T) {
	const head = "date,1Y,10Y\n2020-01-02,1.5,2.5\n2020-01-03,1.51,2.52\n"
	for want, text := range map[string]string{
		"1 one-date spike, the largest at 10Y on 2020-01-06: 3.5%": head + "2020-01-06,1.5,3.5\n2020-01-07,1.5,2.5\n",
		"1 long gap, the longest from 2020-01-03 to 2020-03-02":    head + "2020-03-02,1.5,2.5\n",
		"no date: Average":               head + "Average,1.505,2.51\n",
		"the first is line 4":            head + "2020-01-06,1.5\n",
		"all dates are in the same":      head + "2020-01-06,0.015,0.025\n",
		"both are yields":                "date,1Y,10Y\n2020-01-02,0.015,2.5\n",
		"only some values have a %":      head + "2020-01-06,1.5%,2.5%\n",
		"comments speak of par":          "# par yields\n" + head,
		"spelled like those of the US":   "date,1 Yr,10 Yr\n2020-01-02,1.5,2.5\n",
		"too far apart for an exact boo": "date,DGS1,DGS10\n2020-01-02,1.5,2.5\n",
	} {
		t.Run(want, func(t *testing.T) { wantRemark(t, mustParse(t, text, Options{}).Warnings, want) })
	}
}

func TestIgnoredColumnsAreListed(t *testing.T) {
	data := mustParse(t, "id,1Y,,date,m3,libor_6m,2Y\n7,1.5,9,2020-01-02,45000,3,1.6\n", Options{})
	if want := []string{"id", "3 (no heading)", "m3", "libor_6m"}; !slices.Equal(data.Sources[0].Ignored, want) {
		t.Errorf("got %q, want %q", data.Sources[0].Ignored, want)
	}
}

func TestConversionsOfAFlatCurve(t *testing.T) {
	const text = "date,1Y,18M,2Y,33M,5Y,10Y,30Y\n2020-01-02,5,5,5,5,5,5,5\n"
	for _, c := range []struct {
		o    Options
		want float64
	}{
		{Options{Quote: "par"}, 2 * math.Log(1.025)},
		{Options{Quote: "par", Compounding: "annual"}, math.Log(1.05)},
		{Options{Quote: "par", Compounding: "continuous"}, 0.05},
		{Options{Compounding: "semiannual"}, 2 * math.Log(1.025)},
		{Options{Compounding: "annual"}, math.Log(1.05)},
	} {
		data := mustParse(t, text, c.o)
		wantClose(t, data.Panel.Yields[0], slices.Repeat([]float64{c.want}, 7), 1e-14)
		wantRemark(t, data.Notes, "leaves the values as they are")
	}
}

func TestBootstrapUsesAllFilesAndMaturities(t *testing.T) {
	whole := mustParse(t, "date,DGS1,DGS2,DGS5\n2020-01-02,1,3,5\n", Options{})
	paths := saved(t, "date,DGS5\n2020-01-02,5\n", "date,DGS1\n2020-01-02,1\n", "date,DGS2\n2020-01-02,3\n")
	wantClose(t, must(Read(paths, Options{Maturities: []float64{5}})).Panel.Yields[0], whole.Panel.Yields[0][2:], 0)
}

func TestSvenssonParameters(t *testing.T) {
	// With beta0 = 4, beta1 = -2, beta2 = 1 and tau1 = m, the yield at m is 3 exactly.
	const text = "Date,BETA0,BETA1,BETA2,BETA3,TAU1,TAU2,SVENY01,SVENY02\n2020-01-02,4,-2,1,0,0.25,-999.99,3.7363,NA\n"
	data := mustParse(t, text, Options{Maturities: []float64{0.25, 1, 2}})
	wantClose(t, data.Panel.Yields[0], []float64{0.03, 0.037363}, 1e-15)
	wantRemark(t, mustParse(t, text, Options{Maturities: []float64{20}}).Warnings, "beyond the longest")
	wantClose(t, mustParse(t, text, Options{ModelMaturities: []float64{0.25, 2}}).Panel.Yields[0], []float64{0.03, 0.04 - (1+7*math.Exp(-8))/800}, 1e-15)
	wantClose(t, mustParse(t, onDates("2020-01-02"), Options{ModelMaturities: []float64{0.25, 2}}).Panel.Maturities, []float64{1}, 0)

	_, err := parse(strings.Replace(text, "3.7363", "5", 1), Options{Maturities: []float64{0.25}})
	wantRefusal(t, err, "do not reproduce")

	alone := mustParse(t, "date,beta0,beta1,beta2,beta3,tau1,tau2\n2020-01-02,4,0,0,1,1,10\n", Options{})
	wantClose(t, alone.Panel.Yields[0][7:], []float64{(5 - 2/math.E) / 100}, 1e-15)
}

func TestReadSeries(t *testing.T) {
	const text = "Made up\nPeriode;cpi;flag;m3\n1990Q2;101,5;e;2623582\n1990Q1;.;;2600000\n1990Q3;102;;\nSource: none\n"
	file := must(ReadSeries(saved(t, text)[0], Options{}))
	if len(file.Series) != 2 || file.Series[0].Name != "cpi" || file.Series[1].Name != "m3" || file.Dates[0] != date("1990-03-31") || detectFrequency(file.Dates).perYear != 4 {
		t.Fatalf("got %+v", file)
	}
	wantClose(t, file.Series[0].Values, []float64{math.NaN(), 101.5, 102}, 0)
	wantClose(t, file.Series[1].Values, []float64{2600000, 2623582, math.NaN()}, 0)

	_, err := ReadSeries(saved(t, strings.Replace(text, "102", "1O2", 1))[0], Options{})
	wantRefusal(t, err, `line 5, column cpi: "1O2"`)
}

func TestParseMaturity(t *testing.T) {
	for text, want := range map[string]float64{"3M": 0.25, "0.25": 0.25, "10 Yr": 10, "1.5 Month": 0.125, "2w": 2.0 / 52, "1e-3Y": 0.001, "10BD": 10.0 / 261,
		"": 0, "0": 0, "-1Y": 0, "NaN": 0, "1001Y": 0, "3 parsecs": 0} {
		if got, err := ParseMaturity(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q: got %g and %v, want %g", text, got, err, want)
		}
	}
}
