package promise_test

const quick = " --search none --noise common"

// recipe is some command lines that work from a release on. A line may use the files of those above it.
type recipe struct {
	name, since string
	lines       []string
}

// recipes hold every command, with the flags that add fields.
var recipes = []recipe{
	{name: "look", lines: []string{
		"version", "models", "describe afns:0", "describe cir:2", "describe macro:constant", "describe black:1",
		"data yields.csv", "data yields.csv --quote par --every quarter",
		"plugin list", "plugin new mine --dir mine", "plugin check vasicek:1",
		"bench solvers --solver adi --problem paper-10 --patience 1ms --out bench",
	}},
	{name: "estimate", lines: []string{
		"demo vasicek:1 --out demo" + quick,
		"fit vasicek:2 yields.csv --noise common --fix kappa2=3,sigma2=0.002,lambda2=0 --out run",
		"fit vasicek:1 yields.csv --exact 2Y --test-from 2014 --fix lambda1=0 --out exact" + quick,
		"fit vasicek:1 yields.csv --method sse --search none --out sse",
		// At q1 = 1 these data leave alpha without a standard error.
		"fit black.toml yields.csv --fix q1=1.2 --max-iterations 1 --out shadow" + quick,
		"filter run/model.toml yields.csv --out filtered",
		"compare vasicek:1 cir:1 --data yields.csv --test-from 2014 --out ranking" + quick,
		"fit macro:observed-cir yields.csv --out macro" + observedFactors + " --match 2Y --match-date 2012-12-31",
	}},
	{name: "use", lines: []string{
		"fit cir:1 yields.csv --out run" + quick,
		"check run", "curve run", "curve run --method mc --paths 1000", "curve black.toml --state=0.01",
		"volatility run/model.toml yields.csv --horizon 3M --split 2013",
		"distribution run yields.csv --paths 1000",
		"forecast run --below 0.01 --observed --paths 1000",
		"simulate run --paths 256 --horizon 1Y --out scenarios.csv",
		"simulate run --paths 256 --horizon 1Y --measure q",
		"simulate run --like yields.csv --out like.csv",
		"premia run", "premia run yields.csv",
		"risk run portfolio.toml --paths 10000",
		"debt run strategies.toml --paths 1000 --horizon 2Y",
		"report run yields.csv --out page.html",
	}},
	{name: "batch", lines: []string{
		"fit cir:1 yields.csv --out run" + quick,
		"study run/model.toml --like yields.csv --replications 3 --volatility 1Y --out study",
		"backtest vasicek:1 yields.csv --horizons 1M,6M --out backtest" + quick,
		"study run/model.toml --like yields.csv --replications 2 --shard 1/2 --out parts",
		"batch run parts --shard 2/2", "batch merge parts",
	}},

	{name: "published models", since: "8f6934c", lines: []string{
		"describe gaussian:jsz", "describe gaussian:acm", "describe black:wu-xia", "describe vasicek:g2",
		"data wide.csv --columns date,3M,-,1Y,-,5Y,-,10Y",
		"fit gaussian:acm wide.csv --set factors=3 --out acm", "premia acm wide.csv",
		"fit gaussian:jsz wide.csv --mean-reversion unit-root --out jsz" + quick,
		"fit gaussian:jsz wide.csv --out unspanned" + unspannedFactor + quick,
		"fit black:wu-xia wide.csv --to 2011 --max-iterations 1 --out shadow" + quick,
		"fit afns:dns wide.csv --out dns" + quick,
	}},
	{name: "fit settings", since: "8f6934c", lines: []string{
		"fit afns:0 wide.csv --errors persistent --test-from 2014 --out persistent" + quick,
		"fit afns:0 wide.csv --mean-reversion unit-root --out walk" + quick,
		"fit afns:0 wide.csv --mean-reversion bias-corrected --min-noise 1 --out corrected" + quick,
		"fit afns:0 wide.csv --surveys surveys.csv --out surveys" + quick,
		"fit persistent wide.csv --resume --out resumed",
		"filter persistent wide.csv --out filtered", "filter surveys wide.csv --surveys surveys.csv", "check walk",
		"compare persistent/model.toml walk/model.toml --data wide.csv",
		"fit vasicek:1 yields.csv --out bootstrap --shard 1/2" + bootstrap,
		"fit vasicek:1 yields.csv --out bootstrap" + bootstrap,
		"study persistent/model.toml --like wide.csv --replications 2 --errors persistent --error-decay 4 --out study",
		"backtest afns:0 wide.csv --test-from 2014 --anchor model --mean-reversion unit-root-only --out backtest" + quick,
	}},
	{name: "uncertainty", since: "8f6934c", lines: []string{
		"fit afns:0 wide.csv --out run" + quick,
		"expectations wide.csv", "expectations wide.csv run/model.toml --paths 50",
		"forecast run --anchor model", "forecast run --parameter-uncertainty --paths 1000",
		"premia run --parameter-uncertainty", "premia run wide.csv --parameter-uncertainty",
		"simulate run --anchor data --parameter-uncertainty --paths 256 --horizon 1Y",
		"simulate run --like wide.csv --error-decay 2 --out like.csv",
		"risk run european.toml --anchor data --paths 1000",
		"risk run portfolio.toml --parameter-uncertainty --paths 1000",
		"debt run refinancing.toml --parameter-uncertainty --paths 1000 --horizon 2Y",
	}},
	{name: "options", since: "8f6934c", lines: []string{
		"calibrate vasicek:hull-white --coterminal 5Y --out scaled" + market,
		"calibrate vasicek:g2 --fix rho12=-0.6 --out g2" + market,
		"calibrate cir:1 --state 0.03 --instrument cap --frequency 2 --out cir" + market,
		"price scaled european.toml", "price scaled bermudan.toml", "price cir european.toml --prices-only",
		"price g2 bermudan.toml --method mc --paths 2048",
		"curve scaled", "curve cir --curve curve.csv --extrapolate --maturities 1Y,40Y", "check g2",
		"simulate g2 --measure q --horizon 5Y --step 1Y --paths 256 --match-discounts --out scenarios.csv",
	}},
}

// Flags that several lines share.
const (
	observedFactors = " --macro macro.csv --series short_rate=rate --series mood:+50"
	latentFactors   = " --macro prices.csv --series short_rate=rate --series inflation=cpi:growth"
	unspannedFactor = " --every quarter --set periods_per_year=4,factors=2 --macro prices.csv --series cpi:growth"
	bootstrap       = " --se bootstrap --replications 20" + quick
	market          = " --curve curve.csv --vols vols.csv"
)
