package heading

import (
	"slices"

	"github.com/tenor-rates/tenor/host/internal/tablefile/cell"
)

// What the numbers are.
var (
	zeroWords = Words("zero|zeros|zerocoupon|spot|zc|zcyc|cero|nullkupon*|nollkupong*|kassazins*|бескупон*|即期|零息|ゼロクーポン|スポット|현물|무이표")
	// In French, par is also "by".
	parWords = Words("par yield*|par rate*|par curve*|par coupon|par swap*|par par|constant maturity|constant maturities|cmt|パーイールド|パーレート|平价")
	// These are par yields unless the text also speaks of zeros.
	quotedWords = Words("swap rate*|swapsatz|swapsätze|taux de swap|taux swap|tasa swap|tasso swap|yield to maturity|yields to maturity|ytm|redemption yield*|" +
		"bill|bills|tbill|tbills|cetes|letras|benchmark bond*|benchmark yield*|generic|on the run|coupon equivalent|investment basis|rendement actuariel|rendement à l échéance|" +
		"rendimiento al vencimiento|rendimento a scadenza|rendite bis fälligkeit|effektivverzinsung|tir|доходность к погашению|" +
		"到期收益率|到期殖利率|曲线 到期|互换利率|最終利回り|スワップレート|スワップ金利|만기수익률")
	billWords      = Words("discount basis|bank discount")
	factorWords    = Words("discount factor*|diskontfaktor*|abzinsungsfaktor*|facteur d actualisation|facteurs d actualisation|factor de descuento|factores de descuento|贴现因子|折现因子|割引係数|할인계수") //nolint:misspell // Spanish
	forwardWords   = Words("forward|forwards|fwd|fwds|terminzins*|terminsatz|terminsätze|taux à terme|форвард*|远期|遠期|フォワード|선도")
	inflationWords = Words("breakeven*|break even*|zcis|implied inflation|inflation compensation|inflation swap*|inflação implícita|inflación implícita|" +
		"compensación inflacionaria|point mort|盈亏平衡|ブレークイーブン|ブレイクイーブン|기대인플레")
	otherWords = Words("spread*|minus|slope|premium|premia|tp|cpi|ppi|hicp|gdp|unemployment|vol|volatility|volume|change|chg|return|returns|error|resid|residuals|" +
		"se|sd|flag|flags|status|futures|cds|dff|effr|fedfunds|利差|スプレッド")
	priceWords = Words("price|prices|discount")
	quoteWords = Words("last price|yield|yields")
	realWords  = Words("real|réel|réels|reale|reales|realzins*|tips|indexed|linked|linker*|inflation protected|udibono*|物価連動|물가연동")
)

// What is traded.
var (
	governmentWords = Words("gov|govt|government|sovereign|treasury|treasuries|tsy|ust|bund|bunds|gilt|gilts|oat|btp|jgb|ktb|cgb|bono|bonos|cetes|" +
		"bundesanleihe*|staatsanleihe*|statsobligation*|офз|国债|国債|公債|국고채")
	swapWords   = Words("swap|swaps|irs|ois|libor|euribor|tibor|stibor|nibor|wibor|shibor|互换|スワップ")
	bondWords   = Words("bond|bonds|benchmark|anleihe*|obligation*|obligaci*|obbligazion*|облигац*|tahvil*|债券")
	prefixWords = Words("bond|bill|tbill|tb|note|cmt|ytm|yc|zcb|zcy|zy|mat|fwd|forward|df|real|tips|nominal")
)

// What heads the columns of a table.
var (
	dateWords = Words("date|dates|datum|data|fecha|dato|tarih|päivämäärä|tanggal|ngày|дата|ημερομηνία|time period|period|periode|periodo|observation date|" +
		"timestamp|year|month|quarter|日期|日付|年月日|基準日|일자|날짜|วันที่")
	maturityWords = Words("maturity|maturities|mat|tenor|tenors|term|ttm|tau|laufzeit*|restlaufzeit*|maturité*|échéance*|durée|plazo*|vencimiento*|prazo*|vértice*|" +
		"scadenz*|durata|looptijd|löptid|løbetid|løpetid|maturiteetti|zapadalność|splatnost|futamidő|vade|срок*|kỳ hạn|期限|年限|残存|만기")
	valueWords = Words("value|yield|yields|rate|zero|spot|wert|rendite|zinssatz|taux|rendement|valeur|tasa|rendimiento|valor|taxa|tasso|rendimento|valore|" +
		"rente|ränta|värde|korko|rentowność|getiri|доходность|ставка|收益率|殖利率|利率|利回り|金利|수익률|금리")
	closeWords = Words("close|last|px last|last price|price|schluss|schlusskurs|zuletzt|dernier|clôture|último|cierre|fechamento|chiusura|zamknięcie|" +
		"şimdi|цена|收盘|收市|終値|종가")
	rateWords = Words("rate|rates|yield|yields")
	lifeWords = Words("maturity date|matures|expiry|expiration|settle*|issue*|updated")
	pastWords = Words("last|past|previous|trailing")
)

// IsDate reports whether the text heads a column of dates.
func IsDate(text string) bool { return dateWords.is(readProse(text)) }

// IsOtherDate reports whether the text heads dates in a bond's life, and not those of quotes.
func IsOtherDate(text string) bool { return lifeWords.in(readProse(text)) }

// IsMaturity reports whether the text heads a column of maturities.
func IsMaturity(text string) bool {
	p := readProse(text)
	return (maturityWords.in(p) || StatedUnit(text) != "") && !IsValue(text) && Read(text).Rank == None
}

// IsValue reports whether the text heads a column of yields, whatever their maturity.
func IsValue(text string) bool {
	p := readProse(text)
	return (valueWords.in(p) || quotedWords.in(p)) && !otherWords.in(p)
}

// IsRate reports whether the text says rate or yield.
func IsRate(text string) bool { return rateWords.In(text) }

// NamesOtherQuantity reports whether the text heads numbers such as spreads or volumes.
func NamesOtherQuantity(text string) bool { return otherWords.In(text) }

// IsClose reports whether the text heads the closing quotes of a price history.
func IsClose(text string) bool { return closeWords.is(readProse(text)) }

// ReadName is [Read] for a title or a file's name, where a length of time may be that of the sample.
func ReadName(text string) Meaning {
	m := Read(text)
	if m.Unitless || m.Rank != Code && (m.Maturity < 1.0/13 || pastWords.in(readProse(text))) {
		return Meaning{}
	}
	return m
}

// market is a country, whose first two names are its codes. annual says how its bond yields compound.
type market struct {
	names  Vocabulary
	annual bool
}

var markets = func() (list []market) {
	for _, names := range []string{
		"us|usd|usa|ust|u s|united states", "gb|gbp|uk|gbr|gilt|united kingdom", "jp|jpy|jpn|jgb|japan", "ca|cad|can|canada", "au|aud|aus|australia",
		"nz|nzd|new zealand", "kr|krw|kor|ktb|korea", "cn|cny|chn|cgb|china", "in|inr|ind|india", "mx|mxn|mex|mexico", "za|zar|south africa",
		"sg|sgd|singapore", "hk|hkd|hong kong", "id|idr|indonesia", "my|myr|malaysia", "th|thb|thailand",
	} {
		list = append(list, market{Words(names), false})
	}
	for _, names := range []string{
		"eu|eur|ea|euro", "de|dem|deu|ger|bund|germany", "fr|frf|fra|oat|france", "it|itl|ita|btp|italy", "es|esp|spain", "nl|nlg|netherlands",
		"be|bef|belgium", "at|ats|austria", "pt|pte|portugal", "ie|iep|ireland", "fi|fim|finland", "gr|grd|greece", "ch|chf|switzerland",
		"se|sek|sweden", "no|nok|norway", "dk|dkk|denmark", "pl|pln|poland", "cz|czk|czechia", "hu|huf|hungary", "br|brl|brazil", "tr|try|turkey", "ru|rub|russia",
	} {
		list = append(list, market{Words(names), true})
	}
	return list
}()

// marketOf returns the code of the market that the words name. Short codes count only as the first
// word, since de, in and no are words too.
func marketOf(list []token) string {
	text := proseOf(list)
	for _, m := range markets {
		if slices.ContainsFunc(m.names, func(name string) bool {
			at := Vocabulary{name}.first(text)
			return at == 0 && name != " in " || at > 0 && len(name) > len(" us ")
		}) {
			return m.code()
		}
	}
	return ""
}

// Market returns the code of the country or currency that a text names, or "".
func Market(text string) string { return marketOf(tokens(cell.Fold(text))) }

func (m market) code() string { return cell.Fold(m.names[0]) }

// CouponFrequency is the compounding of a market's bond yields, or "" if the market is not known.
func CouponFrequency(code string) string {
	switch i := slices.IndexFunc(markets, func(m market) bool { return m.code() == code }); {
	case i < 0:
		return ""
	case markets[i].annual:
		return "annual"
	}
	return "semiannual"
}
