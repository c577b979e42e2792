"""A fit is the command's own, and can be kept."""

import json
import pathlib
import pickle
import shutil
import tempfile

import pandas as pd
import pytest

import tenor


def same(got, want):
    pd.testing.assert_frame_equal(got, want, check_exact=True)


def test_a_fit_is_the_commands_to_the_last_bit(yields, fit, command):
    yields.to_csv("y.csv")
    want = json.loads(command("fit", "afns:0", "y.csv", "--out=run", "--json"))
    assert fit.loglik == want["loglik"]
    assert fit.params.to_dict("index") == {
        name: {**entry, "se": pytest.approx(entry["se"] or float("nan"), 0, 0,
                                            nan_ok=True)}
        for name, entry in want["params"].items()}
    assert list(fit.params.index) == list(fit.describe().params.index)
    assert list(fit.accuracy["rmse_bp"]) == want["rmse_bp"]
    assert list(fit.noise.index) == want["maturities"]
    assert list(fit.states.iloc[-1]) == fit.curve().attrs["state"]
    assert fit.states.index.equals(yields.index)
    assert list(fit.smoothed) == list(fit.states)

    ahead = json.loads(command("forecast", "run", "--horizons=1M", "--json"))
    assert fit.forecast(horizons="1M").loc[(1 / 12, 10), "upper"] == (
        ahead["forecasts"][-1]["upper"])
    split = json.loads(command("premia", "run", "y.csv", "--json"))
    assert fit.premia()["premium"].unstack().values.tolist() == split["premia"]
    same(tenor.load("run").premia(), fit.premia())


def test_the_us_sample(public_data):
    yields = pd.read_csv(public_data / "us_gsw_daily.csv", index_col=0,
                         parse_dates=True).loc["1985-01-02":"2011-06-30"]
    fit = tenor.fit("afns:0", yields, dt=1 / 252)
    assert fit.loglik >= 323_416 and fit.converged
    assert 0.4 < fit.params.loc["lambda", "value"] < 0.6
    assert fit.states.shape == (6608, 3)
    assert len(fit.forecast(horizons=["1Y"])) == 8
    assert len(fit.premia()) == 6608 * 8
    assert len(fit.plot().axes) == 3


def test_premia_use_the_fits_own_reading_of_its_data(yields):
    fit = tenor.fit("vasicek:2", yields, from_="2000-06", every="month",
                    maturities=["1Y", "5Y", "10Y"], compounding="annual")
    split = fit.premia()["yield"].unstack()
    assert split.index.equals(fit.fitted.index)
    assert split.values == pytest.approx(fit.fitted.values, abs=1e-12)
    same(fit.premia(maturities=["10Y"]), fit.premia(at=["10Y"]))
    assert len(fit.premia(state=fit.states.iloc[0])) == 3


def test_results_leave_no_files_and_need_none(yields, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    fit = tenor.fit("vasicek:1", yields)
    copy = pickle.loads(pickle.dumps(fit))
    same(copy.premia(), fit.premia())
    assert repr(copy) == repr(fit)
    assert list(tmp_path.iterdir()) == []
    assert str(tmp_path / "tenor-").encode() not in pickle.dumps(fit)


def test_a_saved_fit_serves_the_command_and_can_move(fit, command):
    fit.save("first é")
    command("report", "first é", "--out=page.html")
    shutil.move("first é", "second")
    loaded = tenor.load("second")
    assert isinstance(loaded, tenor.Fit) and loaded.json == fit.json
    same(loaded.states, fit.states)
    same(loaded.premia(), fit.premia())
    assert "lambda" in repr(loaded)


def test_out_keeps_the_frame_too(yields, command):
    fit = tenor.fit("vasicek:1", yields, out="run")
    command("report", "run", "--out=page.html")
    same(tenor.load("run/model.toml").premia(), fit.premia())


def test_a_relative_path_survives_a_change_of_folder(yields, monkeypatch):
    yields.to_csv("y.csv")
    path = pathlib.Path("y.csv").absolute()
    fit = tenor.fit("vasicek:1", pathlib.Path("y.csv"))
    fit.save("run")
    monkeypatch.chdir("run")
    assert len(tenor.load(".").premia(at=10)) == len(yields)
    path.unlink()
    with pytest.raises(tenor.InputError, match="y.csv, which is not there"):
        fit.premia()
    assert len(fit.plot().axes) == 2


def test_an_edited_model_does_not_borrow_the_fits_results(fit):
    fit.save("run")
    path = pathlib.Path("run/model.toml")
    value = float(fit.params.loc["lambda", "value"])
    path.write_text(path.read_text().replace(repr(value), "0.25"))
    with pytest.warns(tenor.TenorWarning, match="edited"):
        model = tenor.load("run")
    assert type(model) is tenor.Model
    assert model.params.loc["lambda", "value"] == 0.25


def test_saving_spares_other_results(fit):
    fit.save("run/model.toml")
    with pytest.raises(tenor.InputError, match="holds a model file"):
        fit.save("run")


def test_filter_brings_a_fit_up_to_date(yields, fit):
    assert fit.filter(yields).loglik == pytest.approx(fit.loglik, abs=1e-6)
    later = fit.filter(tenor.demo_yields(), to=2004)
    assert later.forecast().attrs["date"] == "2004-12-31"
    assert later.premia().index[-1][0] == pd.Timestamp("2004-12-31")
    same(later.params, fit.params[["value"]])
    later.save("today")
    same(tenor.load("today").states, later.states)


def test_an_unconverged_fit_warns_and_resumes(yields):
    with pytest.warns(tenor.TenorWarning, match="converge"):
        rough = tenor.fit("afns:0", yields, fix={"lambda": 0.5},
                          max_iterations=1, search="none")
    assert not rough.converged
    done = tenor.fit(rough, yields, resume=True, max_iterations=2000)
    assert done.converged and done.params.loc["lambda", "value"] == 0.5


def test_surveys_in_a_frame_are_kept(yields):
    surveys = pd.DataFrame({"date": yields.index[::8], "from": "1Y",
                            "to": "1Y", "tenor": "3M",
                            "percent": yields["2Y"].values[::8]})
    fit = tenor.fit("vasicek:2", yields, surveys=surveys)
    fit.save("run")
    again = tenor.fit(tenor.load("run"), yields, resume=True, search="none")
    assert again.loglik == pytest.approx(fit.loglik, abs=0.01)
    assert fit.premia()["yield"].unstack().values == pytest.approx(
        fit.fitted.values, abs=1e-12)


def test_a_notebook_shows_the_commands_summary(fit):
    assert f"Log-likelihood {fit.loglik:.2f}" in fit._repr_html_()


def test_the_plot_shows_the_data(yields, fit):
    top = fit.plot().axes[0]
    assert top.lines[1].get_ydata() == pytest.approx(yields["3M"].values)
