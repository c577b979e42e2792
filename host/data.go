package host

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// Source says where yields come from, and how to read them.
type Source struct {
	// Files are merged by date. The path "-" is standard input.
	Files   []string
	Options dataio.Options
	// Parsed, if set, holds yields that are already in memory, in place of Files and Options.
	// Its Panel is all that it needs.
	Parsed *dataio.Data
	// First blanks each of its maturities before a date.
	First map[float64]time.Time
	// Macro is a file of other series, for the models that need them. Series binds its columns to
	// their roles, in the form that [dataio.ParseBinding] reads.
	Macro  string
	Series []string
	// Surveys is a file of forecasters' expected short rates, which a fit takes as noisy observations of the model's own.
	Surveys string
}

func (s *Source) fields() setting.Fields {
	o := &s.Options
	return setting.Fields{setting.Date("from", &o.From), setting.Date("to", &o.To), setting.Maturities("maturities", &o.Maturities),
		setting.Word("every", &o.Every), setting.Word("units", &o.Units), setting.Word("quote", &o.Quote), setting.Word("compounding", &o.Compounding),
		setting.Word("sheet", &o.Sheet), setting.Word("date-format", &o.DateFormat), setting.Word("bare-maturities", &o.BareMaturities),
		setting.Word("columns", &o.Columns), setting.Word("dt", &o.Step), setting.Word("surveys", &s.Surveys), setting.Word("macro", &s.Macro), setting.Words("series", &s.Series),
		setting.Named("first", &s.First, func(m float64, from time.Time) string {
			return core.MaturityLabel(m) + "=" + from.Format(time.DateOnly)
		}, nil)}
}

// Data is a source of yields that is read once, however many models use it. Each model takes it in
// the form that it needs.
type Data struct {
	host   *Host
	source Source
	stdin  func() ([]byte, error)

	mu       sync.Mutex
	readings map[string]*reading // by the maturities that a model asks for
}

type reading struct {
	result func() (*dataio.Data, error)
	told   sync.Once
}

// Read may start to read yields at once, so that a plugin can start meanwhile. Their first use reports any error.
func (h *Host) Read(source Source) *Data {
	d := &Data{host: h, source: source, readings: map[string]*reading{}, stdin: sync.OnceValues(func() ([]byte, error) { return io.ReadAll(os.Stdin) })}
	// A model may want other maturities, and reading a large file twice would cost more than the head start gains.
	if !slices.ContainsFunc(source.Files, isLarge) {
		go d.reading(nil).result() //nolint:errcheck // The result is kept, with its error.
	}
	return d
}

func isLarge(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() > 4<<20
}

// Yields gives the yields as they were read, with the account of how.
func (d *Data) Yields() (*dataio.Data, error) { return d.yields(nil) }

func (d *Data) yields(wanted []float64) (*dataio.Data, error) {
	r := d.reading(wanted)
	data, err := r.result()
	if err == nil {
		r.told.Do(func() {
			d.host.note(data.Notes...)
			d.host.warn(data.Warnings...)
		})
	}
	return data, err
}

func (d *Data) reading(wanted []float64) *reading {
	d.mu.Lock()
	defer d.mu.Unlock()
	key := fmt.Sprint(wanted)
	if d.readings[key] == nil {
		d.readings[key] = &reading{result: sync.OnceValues(func() (*dataio.Data, error) { return d.read(wanted) })}
	}
	return d.readings[key]
}

func (d *Data) read(wanted []float64) (data *dataio.Data, err error) {
	options := d.source.Options
	if wanted != nil {
		options.ModelMaturities = wanted
	}
	switch {
	case d.source.Parsed != nil && d.source.Parsed.Panel == nil:
		err = core.Invalidf("the yields in memory have no Panel")
	case d.source.Parsed != nil:
		data, err = d.source.Parsed, d.source.Parsed.Panel.Validate()
	case slices.Equal(d.source.Files, []string{"-"}):
		var text []byte
		if text, err = d.stdin(); err == nil {
			data, err = dataio.Parse("standard input", bytes.NewReader(text), options)
		}
	default:
		data, err = dataio.Read(d.source.Files, options)
	}
	if err != nil || len(d.source.First) == 0 {
		return data, err
	}
	return blanked(data, d.source.First)
}

func blanked(data *dataio.Data, first map[float64]time.Time) (*dataio.Data, error) {
	out, panel := *data, *data.Panel
	out.Panel, panel.Yields = &panel, core.MatrixOf(len(panel.Dates), len(panel.Maturities), panel.Yields.Flat())
	for maturity, from := range first {
		i := core.FindMaturity(panel.Maturities, maturity)
		if i < 0 {
			return nil, core.Invalidf("--first %s needs one of the data's maturities", core.MaturityLabel(maturity))
		}
		for t := 0; t < len(panel.Dates) && panel.Dates[t].Before(from); t++ {
			panel.Yields[t][i] = math.NaN()
		}
	}
	return &out, nil
}

// paths lists the files that are read, which no result may replace.
func (d *Data) paths() []string {
	if d == nil {
		return nil
	}
	files := slices.Clone(d.source.Files)
	if i := slices.Index(files, "-"); i >= 0 {
		files[i] = os.Stdin.Name() // which leads to a file that the shell has redirected
	}
	return append(files, d.source.Macro, d.source.Surveys)
}

// sample is a model with data in the form that it needs.
type sample struct {
	*Model
	from       *Data
	yields     *dataio.Data
	panel      *core.Panel
	step       string           // the --dt in force, if any
	bindings   []dataio.Binding // of the model's series
	surveyFile string
	surveys    []estimate.Survey
}

// purpose says what a sample is for.
type purpose int

const (
	toFilter purpose = iota // with the parameters as they are
	toFit
	toResume   // to fit, with the model's own settings
	toImitate  // only its dates and gaps matter, since the model simulates the values
	toStudy    // to imitate, and to fit the imitations
	toDescribe // its dates do not matter
)

// sample is the one way by which data reaches a model. For a new fit it may set the options that
// follow from the data.
func (m *Model) sample(ctx context.Context, data *Data, use purpose) (_ *sample, err error) {
	if data == nil {
		return nil, core.Invalidf("no file of yields was given")
	}
	s := &sample{Model: m, from: data, step: data.source.Options.Step}
	if s.yields, err = data.yields(m.Describe().Data.Needed()); err != nil {
		return nil, err
	}
	if s.step == "" && data.source.Parsed == nil {
		if err := s.keepStep(use); err != nil {
			return nil, err
		}
	}
	s.panel = s.yields.Panel
	if err := s.conform(ctx, use); err != nil {
		return nil, err
	}
	if use != toImitate && use != toStudy || data.source.Macro != "" {
		if err := s.joinSeries(ctx); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(s.completeEnds(use), s.joinSurveys(use)); err != nil {
		return nil, err
	}
	s.checkSeriesUsed()
	if use == toFit {
		if s.Model, err = s.withPeriodOf(ctx, s.panel); err != nil {
			return nil, err
		}
	}
	// States that are portfolios are read off each date, however far apart the dates lie.
	if use == toDescribe || use == toFilter && m.Describe().Portfolios != nil {
		return s, nil
	}
	err = s.checkPeriod(ctx, s.panel)
	if _, unsuited := errors.AsType[unsuitedPeriod](err); unsuited && (use == toFilter || use == toImitate) {
		m.host.warn(err.Error())
		err = nil
	}
	return s, err
}

// before is the sample up to a number of dates.
func (s *sample) before(dates int) *sample {
	out := *s
	out.panel = s.panel.Slice(0, dates)
	return &out
}

// splitAt is the number of dates before --test-from, or all of them if it is not given.
func splitAt(panel *core.Panel, testFrom time.Time) (int, error) {
	if testFrom.IsZero() {
		return len(panel.Dates), nil
	}
	split, _ := slices.BinarySearchFunc(panel.Dates, testFrom, time.Time.Compare)
	if split < 2 || split == len(panel.Dates) {
		return 0, core.Invalidf("--test-from %s must leave dates on both sides; the data runs from %s to %s",
			testFrom.Format(time.DateOnly), panel.Date(0), panel.Date(len(panel.Dates)-1))
	}
	return split, nil
}
