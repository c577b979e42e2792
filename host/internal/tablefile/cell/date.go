package cell

import (
	"slices"
	"strconv"
	"strings"
	"time"
)

// Order is the order of day, month and year in dates of digits only.
type Order string

// The orders. Detect leaves it to the column.
const (
	Detect     Order = ""
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
	// Matlab says that numbers of six digits count days, even where they could be yymmdd.
	Matlab Order = "matlab"
	// YearLast is Detect for dates that lie years apart, so that a last part which keeps changing is no puzzle.
	YearLast Order = "year last"
)

// ParseOrder reads dmy, mdy, ymd or matlab, or takes the order from a pattern such as dd/mm/yyyy or %m/%d/%Y.
func ParseOrder(format string) (Order, bool) {
	if Order(format) == Matlab {
		return Matlab, true
	}
	letters := slices.DeleteFunc([]byte(strings.ToLower(format)), func(c byte) bool { return c < 'a' || c > 'z' })
	order := Order(slices.Compact(letters))
	return order, format == "" || order == DayFirst || order == MonthFirst || order == YearFirst
}

// form is a way to write dates. A column keeps to one.
type form uint8

const (
	calendarDay form = iota
	eitherOrder      // day and month, in an order yet to be settled
	serial
	datenum // MATLAB's count of days from the year 0
	wholeMonth
	wholeQuarter
	wholeYear
)

// Date is a date as one cell gives it. [Resolve] turns a column of them into times.
type Date struct {
	form             form
	shortYear        bool
	digitsOnly       bool
	year, month, day int // for eitherOrder, month is the first field; for serial and datenum, day is the number
}

// Certainty ranks how surely the cell is a date and not a number, from 1 to 3.
func (d Date) Certainty() int {
	switch {
	case d.form == wholeYear:
		return 1
	case d.digitsOnly:
		return 2
	}
	return 3
}

// WrittenLike reports whether two dates have the same form.
func (d Date) WrittenLike(other Date) bool {
	return d.form == other.form && d.digitsOnly == other.digitsOnly
}

// IsPeriod reports whether the cell gives a month, quarter or year and no day.
func (d Date) IsPeriod() bool { return d.form >= wholeMonth }

const (
	firstDatenum, lastDatenum = 693962, 767011 // 1900 to 2099
	firstYear, lastYear       = 1700, 2999
	// Two-digit years from this one up are in the 1900s.
	centuryPivot = 50
)

// EarlyDateMark follows the stored number of a workbook's cell that is formatted as a date, if the
// number is under [LeastSerial].
const EarlyDateMark = " (shown as a date)"

// LeastSerial is the least number that passes for a date by its size alone: a day in 1927.
const LeastSerial = 10000

// ParseDate reads a day, month, quarter or year. A time of day is dropped.
func ParseDate(text string, order Order) (Date, bool) {
	if len(text) == len(time.DateOnly) && text[4] == '-' && text[7] == '-' {
		d := Date{year: integer(text[:4]), month: integer(text[5:7]), day: integer(text[8:])}
		return d, d.valid()
	}
	if stored, marked := strings.CutSuffix(text, EarlyDateMark); marked {
		day, err := strconv.Atoi(stored)
		return Date{form: serial, digitsOnly: true, day: day}, err == nil
	}
	if len(text) < 4 || len(text) > 48 || strings.ContainsAny(text, ";|\t") {
		return Date{}, false
	}
	var d Date
	if n, isNumber := ParseNumber(text); isNumber {
		d = fromNumber(text, n, order)
		d.digitsOnly = true
	} else {
		d = fromWords(Words(withoutTime(Fold(text)), false), order)
	}
	return d, d.valid()
}

func (d Date) valid() bool {
	exists := func(month, day int) bool {
		return month >= 1 && month <= 12 && day >= 1 && (day <= 28 || civil(d.year, month, day).Day() == day && day <= 31)
	}
	switch {
	case d.form == serial || d.form == datenum:
		return true
	case d.year < firstYear || d.year > lastYear:
		return false
	case d.form == calendarDay:
		return exists(d.month, d.day)
	case d.form == eitherOrder:
		return exists(d.month, d.day) || exists(d.day, d.month)
	}
	return exists(d.month, 1)
}

func civil(year, month, day int) time.Time {
	return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
}

// integer reads digits, and gives -1 for anything else.
func integer(text string) int {
	v, err := strconv.Atoi(text)
	if err != nil || !StartsWithDigit(text) {
		return -1
	}
	return v
}

func withoutTime(text string) string {
	if colon := strings.IndexByte(text, ':'); colon > 0 {
		if end := strings.LastIndexAny(text[:colon], " t"); end > 0 && integer(text[end+1:colon]) >= 0 {
			return text[:end]
		}
	}
	return text
}

func fromNumber(text string, n Number, order Order) Date {
	whole := integer(strings.TrimSuffix(text, ".0"))
	switch {
	case n.Value >= LeastSerial && n.Value < 8e4 && text[0] != '0':
		return Date{form: serial, day: int(n.Value)}
	case n.Value >= firstDatenum && n.Value < lastDatenum && (order == Detect || order == Matlab):
		return Date{form: datenum, day: int(n.Value)}
	case whole < 0:
		return Date{}
	case len(text) == 8 && (order == DayFirst || order == MonthFirst) && integer(text[4:]) >= firstYear:
		return fromWords([]string{text[:2], text[2:4], text[4:]}, order)
	case len(text) == 6 && order != Detect && order != Matlab:
		return fromWords([]string{text[:2], text[2:4], text[4:]}, order)
	case whole >= 1e7:
		return Date{year: whole / 1e4, month: whole / 100 % 100, day: whole % 100}
	case whole >= 1e5:
		return Date{form: wholeMonth, year: whole / 100, month: whole % 100}
	}
	return Date{form: wholeYear, year: whole, month: 12}
}

func fromWords(words []string, order Order) Date {
	var d Date
	var numbers []string
	era := 0
	for i, word := range words {
		switch {
		case StartsWithDigit(word):
			numbers = append(numbers, word)
		case word == "q" && len(words) == 3:
			d.form = wholeQuarter
		case i == 0 && eraOffset(word) > 0 && len(words) > 3:
			era = eraOffset(word)
		case d.month == 0 && monthNumber(word) > 0:
			d.month = monthNumber(word)
		case !isDateFiller(word):
			return Date{}
		}
	}
	switch {
	case era > 0 && len(numbers) == 3:
		return Date{year: era + integer(numbers[0]), month: integer(numbers[1]), day: integer(numbers[2])}
	case era > 0:
		return Date{}
	case d.month > 0:
		return withMonthName(d.month, numbers, order)
	case len(numbers) == 2:
		if len(numbers[0]) != 4 {
			slices.Reverse(numbers)
		}
		if d.year, d.month = integer(numbers[0]), integer(numbers[1]); d.form == wholeQuarter {
			d.month = 3 * min(d.month, 5)
		} else {
			d.form = wholeMonth
		}
	case len(numbers) == 3 && (len(numbers[0]) == 4 || order == YearFirst):
		d.month, d.day = integer(numbers[1]), integer(numbers[2])
		d.setYear(numbers[0])
	case len(numbers) == 3:
		d.form, d.month, d.day = eitherOrder, integer(numbers[0]), integer(numbers[1])
		d.setYear(numbers[2])
	}
	return d
}

func withMonthName(month int, numbers []string, order Order) Date {
	d := Date{month: month}
	switch len(numbers) {
	case 1:
		d.form = wholeMonth
		d.setYear(numbers[0])
	case 2:
		if len(numbers[0]) == 4 || order == YearFirst && len(numbers[1]) != 4 {
			slices.Reverse(numbers)
		}
		d.day = integer(numbers[0])
		d.setYear(numbers[1])
	}
	return d
}

func (d *Date) setYear(text string) {
	if d.year, d.shortYear = integer(text), len(text) == 2; d.shortYear {
		d.year = 1900 + centuryPivot + (d.year+100-centuryPivot)%100
	}
}

// eraOffset is the year before the first of a Japanese era, or 0.
func eraOffset(word string) int {
	switch word {
	case "s", "昭和":
		return 1925
	case "h", "平成":
		return 1988
	case "r", "令和":
		return 2018
	}
	return 0
}

// monthNames are in the main languages of Europe.
var monthNames = [12][]string{
	{"january", "januar", "janvier", "enero", "gennaio", "janeiro", "januari", "jänner", "января", "январь"},
	{"february", "februar", "février", "fevrier", "febrero", "febbraio", "fevereiro", "februari", "февраля", "февраль"},
	{"march", "märz", "mrz", "mars", "marzo", "março", "maart", "mrt", "marts", "марта"},
	{"april", "avril", "abril", "aprile", "апреля", "апрель"},
	{"may", "mai", "mayo", "maggio", "maio", "mei", "maj", "мая", "май"},
	{"june", "juni", "juin", "junio", "giugno", "junho", "июня", "июнь"},
	{"july", "juli", "juillet", "julio", "luglio", "julho", "июля", "июль"},
	{"august", "août", "aout", "agosto", "augustus", "augusti", "августа"},
	{"september", "septembre", "septiembre", "settembre", "setembro", "сентября", "сентябрь"},
	{"october", "oktober", "octobre", "octubre", "ottobre", "outubro", "октября", "октябрь"},
	{"november", "novembre", "noviembre", "novembro", "ноября", "ноябрь"},
	{"december", "dezember", "décembre", "decembre", "diciembre", "dicembre", "dezembro", "desember", "декабря", "декабрь"}, //nolint:misspell // French without its accent
}

// monthNumber reads a month's name or its first three or more letters, and otherwise gives 0.
func monthNumber(word string) int {
	if len(word) < 3 || word == "jui" {
		return 0
	}
	return 1 + slices.IndexFunc(monthNames[:], func(names []string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, word) })
	})
}

func isDateFiller(word string) bool {
	switch word {
	case "m", "st", "nd", "rd", "th", "de", "del", "г", "年", "月", "日", "년", "월", "일":
		return true
	}
	return len(word) >= 3 && slices.ContainsFunc([]string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"},
		func(day string) bool { return strings.HasPrefix(day, word) })
}

// DaysIn finds the calendar days among the words of a title.
func DaysIn(text string) (days []string) {
	const mostWords = 3 // as in 16 June 2025
	words := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" ,;()=", r) })
	for start := 0; start < len(words); start++ {
		for end := start + 1; end <= min(start+mostWords, len(words)); end++ {
			phrase := strings.Join(words[start:end], " ")
			if date, ok := ParseDate(phrase, Detect); ok && !date.IsPeriod() {
				days, start = append(days, phrase), end-1
				break
			}
		}
	}
	return days
}
