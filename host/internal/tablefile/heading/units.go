package heading

import (
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

// The units of time.
const (
	Years        = "years"
	Quarters     = "quarters"
	Months       = "months"
	Weeks        = "weeks"
	Days         = "days"
	BusinessDays = "business-days"
)

// PerYear is how many of a unit make a year, as markets count them in a maturity, or 0 for no unit.
func PerYear(unit string) float64 {
	switch unit {
	case Years:
		return 1
	case Quarters:
		return 4
	case Months:
		return 12
	case Weeks:
		return 52
	case Days:
		return 365
	case BusinessDays:
		return 252
	}
	return 0
}

// unitWords keeps the plurals apart, since alone they name a unit and a singular heads dates.
var unitWords = []struct{ unit, plurals, others string }{
	{Years, "years yrs jahre jahren ans années años anni jaren lata lat roky let ani vuotta лет років έτη ετών χρόνια",
		"y yr year j jahr jährig jährige jähriger an année a año anno jaar jr jarige år års årig vuosi vuoden rok roku letnie év éves yıl yıllık " +
			"г год года рік роки έτος ετές tahun năm वर्ष साल ปี 年 年期 年物 年債 년 년물"},
	{Quarters, "quarters", "q quarter qtr quartal trimestre kvartal"},
	{Months, "months mos mths monate monaten meses mesi maanden månader måneder mdr miesiące miesięcy měsíce měsíců luni kuukautta месяцев місяців μήνες μηνών",
		"m mo mon mth month monat monats mois mes mese maand mnd mån månad måned kk kuukausi mies miesiąc měsíc lună hó hónap hónapos ay aylık " +
			"м мес месяц месяца міс місяць місяці μήνας bulan bln tháng महीने महीना माह เดือน ヶ月 ケ月 ヵ月 か月 カ月 箇月 个月 個月 月 个月期 개월"},
	{Weeks, "weeks wks wochen semaines semanas settimane weken veckor uger uker tygodnie tygodni týdny недель εβδομάδες",
		"w wk week woche semaine semana settimana vecka uge uke viikko viikkoa tydzień týden hét hafta нед неделя недели minggu tuần सप्ताह สัปดาห์ 周 週 週間 星期 주"},
	{Days, "days tage tagen jours días giorni dagen dagar dage dager dni dny dní zile päivää дней днів ημέρες",
		"d day tag jour día giorno gg dag päivä dzień den zi nap gün дн день дня hari ngày दिन วัน 日 天 일"},
	{BusinessDays, "du", "bd"},
}

type unitWord struct {
	unit   string
	plural bool
}

var unitsByWord = sync.OnceValue(func() map[string]unitWord {
	byWord := map[string]unitWord{}
	for _, u := range unitWords {
		for i, list := range []string{u.plurals, u.others} {
			for word := range strings.FieldsSeq(plain(list)) {
				byWord[word] = unitWord{u.unit, i == 0}
			}
		}
	}
	return byWord
})

// unitOf returns the unit that a plain word names, or "".
func unitOf(word string) string { return unitsByWord()[word].unit }

// leadingUnit is [unitOf], but also finds the unit at the start of words that are run together.
func leadingUnit(word string) string {
	if !startsUnspaced(word) {
		return unitOf(word)
	}
	const longest = 24 // bytes
	for end := min(len(word), longest); end > 0; end-- {
		if unit := unitOf(word[:end]); unit != "" {
			return unit
		}
	}
	return ""
}

var businessWords = Words("business|working|trading|úteis|útil|hábiles|ouvrés|lavorativi|рабочих|営業日|工作日|交易日|영업일")

// StatedUnit returns the unit of maturities, if the text names just one.
func StatedUnit(text string) (unit string) {
	list := tokens(cell.Fold(text))
	all := proseOf(list)
	for _, t := range list {
		word := unitsByWord()[t.text]
		counts := word.plural || word.unit != "" && strings.ContainsAny(t.gap, "([:") && maturityWords.in(all)
		if t.isNumber() || counts && unit != "" && unit != word.unit {
			return ""
		} else if counts {
			unit = word.unit
		}
	}
	if unit == Days && businessWords.in(all) {
		return BusinessDays
	}
	return unit
}

// TitleUnit is [StatedUnit] for the lines above a table, which must be speaking of maturities.
func TitleUnit(title string) string {
	for line := range strings.Lines(title) {
		list := tokens(cell.Fold(line))
		if unit := StatedUnit(line); unit != "" && (maturityWords.in(proseOf(list)) || len(list) == 1 || len(list) == 2 && unit == BusinessDays) {
			return unit
		}
	}
	return ""
}

// DatePart returns the unit that heads a column of years, quarters, months or days, or "".
func DatePart(text string) string {
	switch word := plain(cell.Fold(text)); word {
	case "yyyy":
		return Years
	case "mm", "월":
		return Months
	case "dd":
		return Days
	default:
		return unitOf(word)
	}
}

// GuessUnit returns the unit, if only one is plausible for these maturities, or else "".
func GuessUnit(numbers []float64) string {
	multiple := func(v, of float64) bool { return math.Mod(v, of) == 0 }
	all := func(test func(float64) bool) bool {
		return !slices.ContainsFunc(numbers, func(v float64) bool { return !test(v) })
	}
	has := func(values ...float64) bool {
		return slices.ContainsFunc(values, func(v float64) bool { return slices.Contains(numbers, v) })
	}
	longest := slices.Max(numbers)
	quarters := all(func(v float64) bool { return v <= 4 || multiple(v, 3) })
	fractions := !all(func(v float64) bool { return multiple(v, 1) })
	halves := all(func(v float64) bool { return multiple(v, 0.5) })
	// 30, 90, 180, 360 are as likely days as months.
	monthly := longest <= 1200 && (has(6, 9, 12, 18, 24, 36, 48) || has(3) && quarters || has(120) && longest <= 360 && all(func(v float64) bool { return multiple(v, 60) }))
	switch {
	case len(numbers) > 2 && has(252) && all(func(v float64) bool { return v == 1 || multiple(v, 21) }):
		return BusinessDays
	case len(numbers) > 2 && has(364, 365) && longest > 700 && all(func(v float64) bool { return v < 600 || math.Abs(math.Remainder(v, 365)) < v/200 }):
		return Days
	case fractions && !halves && longest <= 100:
		return Years
	case monthly && longest > 50 && multiple(longest, 6) && (quarters || longest > 60), monthly && quarters && has(12) && has(24):
		return Months
	case longest > 50:
		return ""
	case fractions && !quarters, longest >= 10 && multiple(longest, 5) && has(10):
		return Years
	}
	return ""
}
