"""Each command's result has the right numbers under the right labels."""

import math
import os

import pandas as pd
import pytest

import tenor

VASICEK = {"kappa1": 0.15, "theta1": 0.05, "sigma1": 0.01, "lambda1": 0}
CURVE = pd.Series([3, 3.2, 3.5, 3.8, 4], index=[1, 2, 5, 10, 30])
SWAPTION = {"name": "2x5", "face": 100, "side": "payer", "expiry": "2Y",
            "tenor": 5, "frequency": 1, "strike": "atm"}
BOND = {"name": "zero", "face": 100, "maturity": "10Y"}


@pytest.fixture(scope="module")
def vasicek(yields):
    return tenor.specify("vasicek:1", VASICEK,
                         noise=dict.fromkeys(yields, 0.001))


def test_curve_and_price_match_the_closed_form(vasicek):
    kappa, theta, sigma, _ = VASICEK.values()
    b = (1 - math.exp(-10 * kappa)) / kappa
    want = math.exp((theta - sigma**2 / 2 / kappa**2) * (b - 10)
                    - sigma**2 * b**2 / 4 / kappa - 0.03 * b)
    assert vasicek.curve(state=[0.03]).loc[10, "price"] == pytest.approx(want)
    book = pd.DataFrame([{"kind": "bond", **BOND},
                         {"kind": "swaption", **SWAPTION}])
    prices = vasicek.price(book, state=[0.03])
    assert prices.loc["zero", "price"] == pytest.approx(100 * want)
    assert prices.loc["zero", "key_rate_10Y"] == pytest.approx(
        -0.1 * want, rel=1e-3)
    alone = vasicek.price({"swaption": [SWAPTION]}, state=[0.03],
                          prices_only=True)
    assert alone.loc["2x5", "price"] == prices.loc["2x5", "price"]
    assert vasicek.params["value"].to_dict() == VASICEK
    assert vasicek.check()["holds"].all()
    assert vasicek.distribution().loc["model", "mean"] == pytest.approx(theta)
    assert len(vasicek.premia(state=[0.03], at=[2, 10])) == 2


@pytest.mark.parametrize("shape", [
    lambda c: c, lambda c: c.to_frame("yield"),
    lambda c: c.rename_axis("maturity").reset_index(name="yield"),
    lambda c: c.rename(lambda m: f"{m}Y").rename(pd.Timestamp("2020-01-31"))])
def test_market_curves(fit, shape):
    shifted = fit.curve(curve=shape(CURVE), maturities=CURVE.index)
    assert shifted["yield"].values == pytest.approx(CURVE.values / 100)


def test_calibration_recovers_a_model_and_is_kept():
    true = tenor.specify("vasicek:hull-white", {"kappa": 0.05, "sigma": 0.008})
    book = [{**SWAPTION, "name": f"{e}x{t}", "expiry": e, "tenor": t}
            for e in (1, 2, 5) for t in (2, 10)]
    vols = true.price({"swaption": book}, curve=CURVE)["normal_vol"]
    grid = pd.DataFrame(1e4 * vols.values.reshape(3, 2), [1, 2, 5], [2, 10])
    got = tenor.calibrate("vasicek:hull-white", curve=CURVE, vols=grid)
    # The search stops once it is within a thousandth of a basis point.
    assert got.params["value"].to_dict() == pytest.approx(
        {"kappa": 0.05, "sigma": 0.008}, rel=1e-3)
    assert "tenor-" not in repr(got)
    assert got.quotes.loc[(5, 2), "market_vol"] == pytest.approx(vols["5x2"])
    got.save("hw")
    loaded = tenor.load("hw")
    assert loaded.rmse_bp == got.rmse_bp < 0.01
    assert loaded.price({"swaption": book})["normal_vol"].values == (
        pytest.approx(vols.values, rel=1e-4))


def test_scenarios_agree_with_their_quantiles(fit, yields):
    plan = {"horizon": "3M", "paths": 200, "maturities": ["10Y"], "seed": 4}
    paths = fit.scenarios(**plan)
    assert paths.xs(1 / 12, level="time")["10Y"].mean() == pytest.approx(
        fit.simulate(**plan).loc[(1 / 12, 10), "mean"], abs=1e-8)
    assert "tenor-" not in repr(paths.attrs)
    assert fit.simulate(**plan, out="paths.parquet").attrs["paths"] == 200
    assert os.path.getsize("paths.parquet") > 0
    assert fit.simulate(like=yields).index.equals(yields.index)


def test_risk_and_debt(fit):
    risk = fit.risk({"bond": [BOND]}, paths=500)
    assert risk.bonds.loc["zero", "value"] == pytest.approx(
        100 * fit.curve().loc[10, "price"])
    assert 0 < risk.var < risk.expected_shortfall
    debt = fit.debt({"strategy": [{"name": "short", "mix": {"3M": 1}}]},
                    horizon=2, paths=100)
    assert debt.by_year.loc["short", "mean"].mean() == pytest.approx(
        debt.strategies.loc["short", "mean"])


def test_compare_reports_the_models_that_work(fit, yields):
    with pytest.warns(tenor.TenorWarning, match="afns:99"):
        table = tenor.compare(["vasicek:1", fit, "afns:99"], yields)
    assert list(table.index) == ["afns:0 (in memory)", "vasicek:1", "afns:99"]
    assert table["loglik"].iloc[0] == pytest.approx(fit.loglik)
    with pytest.raises(tenor.InputError):
        tenor.compare(["afns:99"], yields)


def test_backtest(yields):
    test = tenor.backtest("vasicek:1", yields, horizons="1M", out="test")
    rows = test.forecasts.xs((1 / 12, 10), level=("horizon", "maturity"))
    rmse = 1e4 * ((rows["actual"] - rows["mean"])**2).mean()**0.5
    assert test.scores.loc[(1 / 12, 10), "rmse_bp"] == pytest.approx(rmse)
    for again in tenor.load("test"), tenor.batch_merge("test"):
        assert again.forecasts.equals(test.forecasts)


def test_study_in_shards(vasicek, yields):
    plan = {"like": yields, "replications": 4}
    with pytest.raises(tenor.InputError, match="need out"):
        tenor.study(vasicek, **plan, shard="1/2")
    assert tenor.study(vasicek, **plan, shard="1/2", out="mc").missing == 2
    study = tenor.batch_run("mc")
    assert study.params.loc["sigma1", "mean"] == pytest.approx(
        study.estimates["sigma1"].mean())


def test_looking_at_data(fit, yields):
    assert tenor.data(yields).statistics.loc[10, "mean"] == pytest.approx(
        yields["10Y"].mean() / 100)
    tests = tenor.expectations(tenor.demo_yields(), fit, paths=20)
    assert list(tests.fama_bliss["slope"]) == tests.json["fama_bliss"]["slope"]
    assert tests.campbell_shiller["model_mean"].notna().all()
    scores = tenor.volatility(fit, yields).scores
    assert (scores["mean_bp"] > 0).all() and len(scores) == 8
    with open(fit.report(), encoding="utf-8") as page:
        assert "Term premia" in page.read()


def test_looking_at_tenor():
    assert "afns:0" in tenor.models().index
    assert "afns" in tenor.plugin_list().index
    assert tenor.version().backend in ("go", "netlib")
    assert "[params]" in tenor.run("describe", "cir:1", toml=True).summary
    assert "--min-noise" in tenor.run("fit", help=True).summary


def test_bad_input_has_tenors_message():
    with pytest.raises(ValueError, match="kapa1.*kappa1"):
        tenor.specify("vasicek:1", {"kapa1": 1})
