package dataio

import (
	"archive/zip"
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
)

var unconverted = Options{Quote: "zero", Compounding: "continuous"}

func withColumns(columns string) Options {
	o := unconverted
	o.Columns = columns
	return o
}

func zipped(namesAndTexts ...string) string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for pair := range slices.Chunk(namesAndTexts, 2) {
		must(io.WriteString(must(w.Create(pair[0])), pair[1]))
	}
	check(w.Close())
	return packed.String()
}

// series is the dates and one column, without the dates on which it has no value.
func (s sheet) series(column int) (out sheet) {
	for _, cells := range s {
		if cells[column] != "" {
			out = append(out, []string{cells[0], cells[column]})
		}
	}
	return out
}

// paired gives each series dates of its own, with spacers after each.
func (s sheet) paired(spacers int) sheet {
	out := make(sheet, len(s))
	for c := 1; c < len(s[0]); c++ {
		own := append(s.series(c), slices.Repeat(sheet{{"", ""}}, len(s))...)
		for r := range out {
			out[r] = slices.Concat(out[r], own[r], make([]string, spacers))
		}
	}
	return out
}

func (s sheet) under(rows ...string) (out sheet) {
	for _, row := range rows {
		out = append(out, strings.Split(row, "|"))
	}
	return append(out, s[1:]...)
}

func chinaBond(s sheet) sheet {
	out := sheet{{"曲线名称", "日期", "标准期限说明", "标准期限(年)", "收益率(%)"}}
	for _, cells := range s[1:] {
		out = append(out, []string{"国债", cells[0], "0d", "0", "0.1"})
		for c, years := range []string{"0.25", "1", "5", "10"} {
			out = append(out, []string{"国债", cells[0], strings.ToLower(s[0][c+1]), years, cells[c+1]})
		}
	}
	return out
}

func TestVendorsLayoutsGiveTheSamePanel(t *testing.T) {
	s := sheetOf(resavedPanel(), 100)
	parts := s.dates(func(d time.Time) string { return d.Format("2006,1,2") })
	ways := map[string]string{
		"own dates":          s.paired(0).join(","),
		"tickers over dates": s.paired(1).under("USGG3M Index|||USGG12M Index|||USGG5YR Index|||USGG10YR Index", strings.Repeat("Date|PX_LAST||", 4)).join(","),
		"own dates in xlsx": workbook(false, s.paired(1).under("Security|GTDEM3M Govt||Security|GTDEM1Y Govt||Security|GDBR5 Index||Security|GDBR10 Index",
			strings.Repeat("Start Date|2019-01-01||", 4), strings.Repeat("Date|PX_LAST||", 4))),
		"own dates, no date headings":   s.paired(0).under("|3M||1Y||5Y||10Y").join(";"),
		"a second date":                 s.edit(func(c int, text string) string { return text + map[int]string{0: ",2030-01-01"}[c] }).headed("date|value date|3M|1Y|5Y|10Y").join(","),
		"date in parts":                 parts.headed("Jahr|Monat|Tag|3M|1Y|5Y|10Y").join(","),
		"MATLAB":                        s.dates(func(d time.Time) string { return strconv.Itoa(738946 + days(date("2023-03-01"), d)) }).join(","),
		"Spanish months":                strings.ReplaceAll(s.dates(func(d time.Time) string { return d.Format("2 de Jan de 2006") }).join(";"), "Jan", "enero"),
		"ChinaBond":                     workbook(false, chinaBond(s)),
		"GBK":                           encoded(simplifiedchinese.GBK, chinaBond(s).join(",")),
		"EUC-KR":                        encoded(korean.EUCKR, s.headed("일자|통안증권(3개월)|국고채(1년)|국고채(5년)|국고채(10년)").join(",")),
		"Windows-1251":                  encoded(charmap.Windows1251, s.under("|Срок до погашения, лет", "Дата|0,25|1|5|10").join(";")),
		"business days":                 s.under("Prazo (dias úteis)|63|252|1260|2520").join(";"),
		"tabs, with spaces in headings": s.headed("Date|Cetes 3 meses|Cetes 1 año|Bonos 5 años|Bonos 10 años").join("\t"),
		"doubled tab":                   s.headed("Date||0.25|1|5|10").join("\t"),
		"headings one short in xlsx":    workbook(false, s.headed("3M|1Y|5Y|10Y")),
		"zip":                           zipped("README.txt", "Made up, 2020\n", "yields.csv", s.join(",")),
		"zip of xlsx":                   zipped("a/b.xlsx", workbook(false, s)),
		"zip, a file a maturity": zipped("US 3-Month.csv", s.series(1).headed("Date|Close").join(","), "DGS1.csv", s.series(2)[1:].join(","),
			"5Y.csv", s.series(3).headed("Date|x").join(","), "c.csv", "Rendement à 10 ans\n"+s.series(4).headed("Date|Dernier").join(",")),
		"pandas with an index": s.edit(func(c int, text string) string {
			return map[int]string{0: "7,"}[c] + text + map[int]string{0: " 00:00:00+00:00"}[c]
		}).
			headed("|date|3.0|12.0|60.0|120.0").join(","),
		"pandas with two levels": s.under("|yield|yield|yield|yield", "maturity|0.25|1.0|5.0|10.0", "date||||").join(","),
	}
	for _, headings := range []string{"FZCY25D|FZCY100D|FZCY500D|FZCY1000D", "F08203M Index|F08201Y Index|F08205Y Index|F08210Y Index",
		"US3MT=RR|US1YT=RR|US5YT=RR|US10YT=RR", "month_3|year_1|year_5|year_10", "3_month|12_month|60_month|120_month", "US3M|US1Y|US5Y|US10Y",
		"3 meses|1 año|5 años|10 años", "BOT 3 mesi|BOT 12 mesi|BTP 5 anni|BTP 10 anni", "3 mån|1 år|5 år|10 år", "3 Ay|1 Yıl|5 YIL|10 yıllık", "3M|1A|5A|10A",
		"3 мес.|1 год|5 лет|10 лет", "3个月|1年期|五年期|十年期", "国债收益率:3个月|国债收益率:1年|国债收益率:5年|国债收益率:10年", "3 เดือน|1 ปี|5 ปี|10 ปี", "3 tháng|1 năm|5 năm|10 năm",
		"13 weeks|365 days|1825 days|3650 days", "DI 63 DU|DI 252 dias úteis|DI 1260 business days|DI 2520 DU", "63|252|1260|2520", "DTB3|DGS1|DGS5|DGS10"} {
		ways[headings] = s.headed("Date|" + headings).join(";")
	}
	for name, text := range ways {
		t.Run(name, func(t *testing.T) {
			wantPanel(t, mustParse(t, text, unconverted).Panel, resavedPanel())
			wantLastCurve(t, text, unconverted)
		})
	}
}

func TestColumnsReadAnyTable(t *testing.T) {
	s := sheetOf(resavedPanel(), 100)
	coded := s.headed("when|a, b|US1YT=RR|V39053|11Y")
	withExtra := s.edit(func(c int, text string) string { return text + map[int]string{1: ",1.1"}[c] })
	for name, c := range map[string]struct{ text, columns string }{
		"no headings":       {s[1:].marked("NA").join(" "), "date,3M,1Y,5Y,10Y"},
		"wrong headings":    {s.headed("Trade date|1Y|2Y|3Y|4Y").marked("NA").join(" "), "Date, 3m, 1y, 5y, 10y"},
		"a column skipped":  {withExtra[1:].join(","), "date,3,-,12,60,120"},
		"by heading":        {coded.join(";"), "a, b=3M,us1yt=rr=1Y,V39053=5Y,11Y=10Y"},
		"only those":        {withExtra.headed("d|A|2Y|B|C|D").join(","), "A=3M,B=1Y,C=5Y,D=10Y"},
		"own dates":         {s.paired(0)[1:].join(","), "date,3M,date,1Y,date,5Y,date,10Y"},
		"date in parts":     {s.dates(func(d time.Time) string { return d.Format("2,1,2006") })[1:].join(","), "day,month,year,3M,1Y,5Y,10Y"},
		"long by place":     {s.headed("d|3|12|60|120").long("k")[1:].join(","), "maturity,date,yield"},
		"long with codes":   {coded.long("series").join(";"), "a, b=3M,US1YT=RR=1Y,V39053=5Y,11Y=10Y"},
		"long by heading":   {s.headed("d|3|12|60|120").long("k").join(","), "k=maturity"},
		"dates across":      {coded.transposed().join(";"), "date,3M,1Y,5Y,10Y"},
		"dates across, too": {coded.transposed().join(";"), "a, b=3M,US1YT=RR=1Y,V39053=5Y,11Y=10Y"},
	} {
		t.Run(name, func(t *testing.T) {
			wantLastCurve(t, c.text, withColumns(c.columns))
			data := mustParse(t, c.text, withColumns(c.columns))
			if wantPanel(t, data.Panel, resavedPanel()); data.Warnings != nil {
				t.Errorf("got warnings %q", data.Warnings)
			}
		})
	}
	for columns, cause := range map[string]string{
		"3M,1Y": "no column of dates", "date,3Z": `cannot make out "3Z"`, "date,?": "in place of each ?", "3M=?,1Y=1Y": "in place of each ?",
		"date,1Y,2Y,3Y,4Y,5Y": "lists 6 columns and the table has 5", "3M=3M,2Y=2Y": `no column is headed "2Y"`, "2Y=2Y": "none of the headings",
		"-,date,1Y": "no row has a date in column 2", "date,1Y,12M": "two columns", "date,maturity": "both maturity and yield",
	} {
		_, err := parse(s.join(","), withColumns(columns))
		wantRefusal(t, err, cause)
	}
	_, err := parse("2020-13-01,1.5,2.5\n2020-01-02,1.5,2.5\n", withColumns("date,1Y,2Y"))
	wantRefusal(t, err, `"2020-13-01" is not a date`)
}

// The flag in a refusal reads the file, once its question marks are filled in.
func TestRefusalsShowTheFlag(t *testing.T) {
	const rows = "2020-01-02,1.5,2.5\n2020-01-03,1.6,2.6\n"
	for text, want := range map[string]string{
		rows:                                          "date,?,?",
		"date,QZX25D,QZX1000D\n" + rows:               "QZX25D=?,QZX1000D=?",
		"date,QZX2Y,QZX10Y\n" + rows:                  "QZX2Y=2Y,QZX10Y=10Y",
		"date,K08203M,K0100Y\n" + rows:                "K08203M=?,K0100Y=?",
		"date,1-3Y,7-10Y\n" + rows:                    "1-3Y=?,7-10Y=?",
		"date,100 Y,200 Y\n" + rows:                   "100 Y=?,200 Y=?",
		"date,90,180\n" + rows:                        "90=?,180=?",
		"date,US 10Y,DE 10Y\n" + rows:                 "US 10Y=10Y",
		"date,PX_LAST,PX_LAST\n" + rows:               "date,?,?",
		"date,1Y\n" + rows:                            "date,?,?",
		"date,6M,1Y,2Y\n" + rows:                      "date,?,?",
		"date,Open,Close\n" + rows:                    "Close=?",
		"date,f1y,BEI 5Y\n" + rows:                    "f1y=1Y,BEI 5Y=5Y",
		"date,T5YIE,T10YIE\n" + rows:                  "T5YIE=?,T10YIE=?",
		"2020,1,1.5\n2020,2,1.6\n":                    "year,month,?",
		"d,k,v\n2020-01-02,A,1.5\n2020-01-02,B,2.5\n": "A=?,B=?",
		"d,k,v\n2020-01-02,1,1.5\n2020-01-02,10,2.5\n2020-01-03,1,1.6\n2020-01-03,10,2.6\n": "date,maturity,yield",
		"d,k,v\n2020-01-02,A,1.5\n2020-01-02,B,2.5\n2020-01-03,A,1.6\n2020-01-03,B,2.6\n":   "A=?,B=?",
	} {
		_, err := parse(text, Options{})
		wantRefusal(t, err, `--columns "`+want+`"`)
		mustParse(t, text, Options{Columns: strings.Replace(strings.Replace(want, "?", "1Y", 1), "?", "2Y", 1)})
	}
}

func TestMaturityInTheFileName(t *testing.T) {
	const text = "Date,Price,Open,High,Change %\n2020-01-02,1.5,1.4,1.7,0.1%\n"
	read := func(name string, o Options) (*Data, error) {
		path := filepath.Join(t.TempDir(), name)
		check(os.WriteFile(path, []byte(text), 0o600))
		return Read([]string{path}, o)
	}
	data := must(read("Utopia 10-Year Bond Yield.csv", unconverted))
	wantClose(t, append(data.Panel.Maturities, data.Panel.Yields[0]...), []float64{10, 0.015}, 0)
	wantClose(t, must(read("a.csv", Options{Columns: "a.csv=2Y"})).Panel.Maturities, []float64{2}, 0)
	for _, name := range []string{"yields last 10 years.csv", "bond_1d.csv", "10.csv", "10-Year Note Futures.csv"} {
		_, err := read(name, Options{})
		wantRefusal(t, err, "--columns")
	}
}

func TestYearAndMonthColumns(t *testing.T) {
	for _, text := range []string{"year,month,1Y\n2019,12,1.5\n2020,3,1.6\n", "1Y,Mes,Año\n1.5,dic,2019\n1.6,mar,2020\n", "Year,Quarter,1Y\n2019.0,4.0,1.5\n2020,Q1,1.6\n"} {
		if data := mustParse(t, text, Options{}); datesOf(data) != "2019-12-31 2020-03-31" || data.Sources[0].Ignored != nil {
			t.Errorf("%q: got %s, ignoring %q", text, datesOf(data), data.Sources[0].Ignored)
		}
	}
	_, err := parse(onDates("730101 730102"), Options{})
	wantRefusal(t, err, "ymd or matlab")
}

func TestMaturitiesInDays(t *testing.T) {
	const row = "\n2020-01-02,1.5,1.6,1.7\n"
	for _, c := range []struct {
		head string
		o    Options
	}{{",Days to maturity\nDate,30,91,3650", Options{}}, {"Date,30,91,3650", Options{BareMaturities: "days"}}, {"Date,30J,91J,10A", Options{}},
		{`Days,30,91,"3,650"`, Options{}}, {"Days,30,91,3 650", Options{}}, {"Date,30 Tage,91 Tage,3.650 Tage", Options{}},
		{"Date,30D,91 días,10Y", Options{Maturities: []float64{30 / 365.25, 91 / 365.25, 10}}}} {
		wantClose(t, mustParse(t, c.head+row, c.o).Panel.Maturities, []float64{30.0 / 365, 91.0 / 365, 10}, 1e-15)
	}
}

func percentBook(format string, values ...float64) string {
	book := excelize.NewFile()
	check(book.SetSheetRow("Sheet1", "A1", &[]any{"date", "1Y (%)", "10Y (%)"}))
	check(book.SetSheetRow("Sheet1", "A2", &[]any{date("2020-01-02"), values[0], values[1]}))
	check(book.SetCellStyle("Sheet1", "B2", "C2", must(book.NewStyle(&excelize.Style{CustomNumFmt: &format}))))
	return must(book.WriteToBuffer()).String()
}

func TestPercentFormats(t *testing.T) {
	for _, text := range []string{percentBook("0.00%", 0.0425, 0.044), percentBook(`0.00"%"`, 4.25, 4.4), percentBook(`0.00\%`, 4.25, 4.4)} {
		wantClose(t, mustParse(t, text, Options{}).Panel.Yields[0], []float64{0.0425, 0.044}, 0)
	}
	_, err := parse(percentBook("0.00%", 4.25, 4.4), Options{})
	wantRefusal(t, err, "formatted as percentages")
}

func TestDamagedSheetsAreRefused(t *testing.T) {
	whole := workbook(false, sheetOf(resavedPanel(), 100))
	for name, damage := range map[string]func(string) string{
		"wrong tag": func(text string) string { return strings.Replace(text, `<row r="20">`, `<row r="20"></x>`, 1) },
		"cut short": func(text string) string { before, _, _ := strings.Cut(text, `<row r="20">`); return before },
		"lost strings": func(text string) string {
			return regexp.MustCompile(`t="s"><v>\d+`).ReplaceAllString(text, `t="s"><v>999`)
		},
	} {
		var parts []string
		for _, part := range must(zip.NewReader(strings.NewReader(whole), int64(len(whole)))).File {
			parts = append(parts, part.Name, damage(string(must(io.ReadAll(must(part.Open()))))))
		}
		t.Run(name, func(t *testing.T) {
			_, err := parse(zipped(parts...), Options{})
			wantRefusal(t, err, `damaged (sheet "A"`)
		})
	}
}

func TestWhatTheNumbersAre(t *testing.T) {
	for head, want := range map[string]string{
		"USGG2YR Index,USGG5YR Index": "par semiannual", "GDBR2 Index,GDBR5 Index": "par annual", "GB2YT=RR,GB5YT=RR": "par semiannual",
		"FR2YT=RR,FR5YT=RR": "par annual", "EUSA2 Curncy,EUSA5 Curncy": "par annual", "2Y swap rate,5Y swap rate": "par semiannual",
		"EUR IRS 2Y,EUR IRS 5Y": "par annual", "Yield to maturity 2Y,Yield to maturity 5Y": "par semiannual", "到期收益率2年,到期收益率5年": "par semiannual",
		"DFII5,DFII7": "par semiannual", "Euribor 6M,Swap 2Y": "par semiannual", "swap zero 2Y,swap zero 5Y": "zero continuous", "DTB3,DTB6": "bill none",
		"BBSIS.D.I.ZAR.ZI.EUR.S1311.B.A604.R005X.R,BBSIS.D.I.ZAR.ZI.EUR.S1311.B.A604.R02XX.R": "par annual",
	} {
		data := mustParse(t, "date,"+head+"\n2020-01-02,1.5,1.6\n", Options{})
		if s := data.Sources[0]; s.Quote+" "+s.Compounding != want || len(data.Panel.Maturities) != 2 {
			t.Errorf("%s: got %+v at %v, want %s", head, s, data.Panel.Maturities, want)
		}
	}
}

func TestBillsAndFactors(t *testing.T) {
	yields := func(text string, o Options) []float64 { return mustParse(t, text, o).Panel.Yields[0] }
	wantClose(t, yields("date,DTB1YR\n2023-10-02,5.18\n", Options{}), []float64{0.0539448049}, 1e-10)
	wantClose(t, yields("date,3M\n2023-10-02,5\n", Options{Quote: "bill"}), []float64{-math.Log(1-0.05*91/360) * 365 / 91}, 1e-15)
	wantClose(t, yields("date,DGS1MO,DGS3MO\n2023-10-02,15,15\n", Options{}), []float64{0.14907024, 0.1472558925}, 1e-9)

	// The bond is worth par on the bill's zero yield, whether they come in one file or two.
	z := yields("date,DTB6,DGS1\n2023-10-02,2,6\n", Options{})
	wantClose(t, []float64{0.03*math.Exp(-z[0]/2) + 1.03*math.Exp(-z[1]), z[0]}, []float64{1, -math.Log(1-0.02*182/360) * 365 / 182}, 1e-14)
	wantClose(t, must(Read(saved(t, "date,DGS1\n2023-10-02,6\n", "date,DTB6\n2023-10-02,2\n"), Options{})).Panel.Yields[0], z, 0)

	const factors = "date,1Y,2Y,5Y\n2020-01-02,0.97,0.94,0.85\n"
	want := []float64{-math.Log(0.97), -math.Log(0.94) / 2, -math.Log(0.85) / 5}
	wantClose(t, yields(factors, Options{Quote: "discount"}), want, 1e-15)
	wantClose(t, yields("Discount factors\n"+factors, Options{}), want, 1e-15)
	wantClose(t, yields(strings.ReplaceAll(factors, "0.", ""), Options{Quote: "discount"}), want, 1e-15)
	_, err := parse(factors, Options{})
	wantRefusal(t, err, "give --quote discount")
	_, err = parse("date,1Y,2Y\n2020-01-02,3.5,3.6\n", Options{Quote: "discount"})
	wantRefusal(t, err, "as discount factors")
	_, err = parse(factors, Options{Quote: "bill"})
	wantRefusal(t, err, "a year at most")
}

func TestSvenssonStopsAtWhatIsListed(t *testing.T) {
	const head, row = "Date,BETA0,BETA1,BETA2,TAU1,", "\n2020-01-02,2,0,0,1,2.0001,2.0002\n"
	wantClose(t, mustParse(t, head+"TIPSY02,TIPSY05"+row, Options{}).Panel.Maturities, []float64{2, 5}, 0)
	wantClose(t, mustParse(t, head+"TIPSPY02,TIPSPY05"+row, Options{}).Panel.Maturities, []float64{2, 3, 5, 7, 10}, 0)
	wantRemark(t, mustParse(t, head+"TIPSY02,TIPSY05"+row, Options{Maturities: []float64{0.25}}).Warnings, "3M is below 2Y")
	_, err := parse(head+"QZ02,QZ05"+row, Options{})
	wantRefusal(t, err, "give --maturities")
}

func TestTaken(t *testing.T) {
	const rows = "\n2020-01-02,1.5,1.6\n2020-01-03,1.5,1.6\n"
	for want, data := range map[string]*Data{
		"zero yields in percent, continuous compounding (assumed: maturities, compounding, quote, units); weekdays, 261 periods a year": mustParse(t, "date,12,24"+rows, Options{}),
		"par yields in percent, semiannual compounding, converted to continuous zero yields; weekdays, steps of 1/252 of a year":        mustParse(t, "date,DGS1,DGS2"+rows, Options{Step: "1/252"}),
	} {
		if got := data.Taken(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
