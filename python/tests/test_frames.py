"""A frame is read as the file of the same content is."""

import pathlib
import zipfile

import numpy as np
import pandas as pd
import pytest

import tenor

YEARS = [0.25, 0.5, 1, 2, 3, 5, 7, 10]
SHAPES = {
    "as it is": lambda y: y,
    "unnamed index": lambda y: y.rename_axis(None),
    "date column": lambda y: y.reset_index(),
    "date column, last": lambda y: y.reset_index().iloc[:, ::-1],
    "odd row numbers": lambda y: y.reset_index().set_axis(
        np.arange(len(y)) + 40000),
    "dates as text": lambda y: y.set_axis(y.index.strftime("%d %b %Y")),
    "dates as objects": lambda y: y.set_axis(y.index.date),
    "dates as numbers": lambda y: y.set_axis(
        y.index.strftime("%Y%m%d").astype(int).rename(None)),
    "time zone": lambda y: y.tz_localize("Asia/Tokyo"),
    "time of day": lambda y: y.shift(freq=pd.Timedelta(hours=17)),
    "periods": lambda y: y.to_period("W-FRI"),
    "newest first": lambda y: y.iloc[::-1],
    "years": lambda y: y.set_axis(YEARS, axis=1),
    "months": lambda y: y.set_axis([int(12 * m) for m in YEARS], axis=1),
    "two levels of headings": lambda y: pd.concat({"yield": y}, axis=1),
    "nullable": lambda y: y.astype("Float64"),
    "objects": lambda y: y.astype(object),
    "transposed": lambda y: y.T,
    "long": lambda y: y.rename_axis(columns="maturity").stack().rename(
        "yield"),
    "several": lambda y: [y.iloc[:, :7], y["10Y"]],
}


def same(got, want):
    pd.testing.assert_frame_equal(got, want, check_exact=True)


@pytest.fixture(scope="module")
def from_file(yields, tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "yields.csv"
    yields.to_csv(path)
    return tenor.read(path)


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(shape, yields, from_file):
    same(tenor.read(SHAPES[shape](yields)), from_file)


def test_percent_becomes_decimals(from_file):
    assert from_file.loc["2000-01-07", "3M"] == 0.03614


def test_every_bit_survives(from_file):
    noise = np.random.default_rng(1).normal(0, 1e-4, from_file.shape)
    decimals = from_file + noise
    decimals.iloc[5, 2] = np.nan
    same(tenor.read(decimals), decimals)


@pytest.mark.parametrize("freq, first", [
    ("M", "2000-01-31"), ("Q", "2000-03-31"), ("Q-JAN", "2000-01-31")])
def test_periods_are_dated_at_their_end(yields, freq, first):
    index = pd.period_range("2000-01-15", periods=20, freq=freq)
    read = tenor.read(yields.iloc[:20].set_axis(index))
    assert read.index[0] == pd.Timestamp(first)
    assert len(read) == 20


@pytest.mark.parametrize("spoil, message", [
    (lambda y: y.iloc[:, :3].set_axis([1, 3, 6], axis=1), "bare-maturities"),
    (lambda y: pd.concat([y, y.iloc[:1] + 1]), "2000-01-07"),
    (lambda y: y.reset_index(drop=True), "date"),
    (lambda y: y.replace(3.549, np.inf), "inf"),
    (lambda y: y.set_axis(y.index.where(y.index != "2000-02-04")), "date"),
    (lambda y: y.iloc[:0], "empty"),
    (lambda y: y.to_numpy(), "DataFrame"),
    (lambda y: "absent.csv", "absent.csv"),
])
def test_bad_frames_are_refused(yields, spoil, message):
    with pytest.raises(tenor.InputError, match=message) as error:
        tenor.read(spoil(yields))
    assert "tenor-" not in str(error.value)  # no temporary folder


def test_warnings_point_at_the_caller(yields):
    spiked = yields.copy()
    spiked.iloc[50, 3] += 3
    with pytest.warns(tenor.TenorWarning, match="spike") as caught:
        tenor.read(spiked)
    assert caught[0].filename == __file__


def test_notes_are_logged(yields, caplog):
    tenor.read(yields / 100)
    assert "took the units to be decimal" in caplog.text


CURVE = pd.Series({"1Y": 3.9, "2Y": 4.0, "5Y": 4.2, "10Y": 4.4, "30Y": 4.5})
GRID = pd.DataFrame([[91, 84, 77], [88, 82, 75], [80, 74, 69]],
                    pd.Index(["2Y", "3Y", "7Y"], name="expiry"),
                    pd.Index(["1Y", "5Y", "10Y"], name="tenor"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("vols", [
    GRID.T, GRID.T.rename_axis(None), GRID.stack(),
    GRID.stack().rename("vol").reset_index()])
def test_shapes_of_volatilities(vols: pd.DataFrame) -> None:
    def calibrated(quotes: pd.DataFrame) -> pd.DataFrame:
        return tenor.calibrate("vasicek:hull-white", curve=CURVE,
                               vols=quotes).params

    same(calibrated(vols), calibrated(GRID))


@pytest.mark.parametrize("freq", ["Q", "Q-NOV"])
def test_surveys_by_period(yields: pd.DataFrame, freq: str) -> None:
    def loglik(index: pd.Index) -> float:
        surveys = pd.DataFrame({"TBILL3": np.linspace(3, 4, 8)}, index)
        return tenor.fit("vasicek:1", yields, surveys=surveys, noise="common",
                         every="month", search="none").loglik

    periods = pd.period_range("2000-02-15", periods=8, freq=freq)
    assert loglik(periods) == loglik(
        pd.date_range("2000-01-01", periods=8, freq="QS"))


def test_series_by_period(yields: pd.DataFrame) -> None:
    periods = pd.period_range("1919-01", "2020-12", freq="M")
    values = np.random.default_rng(1).normal(5, 1, len(periods))

    def loglik(index: pd.Index) -> float:
        macro = pd.Series(values, index, name="jobless")
        return tenor.fit("gaussian:jsz", yields, macro=macro,
                         series="jobless").loglik

    assert loglik(periods) == loglik(periods.to_timestamp())


def test_a_sheet_in_a_recorded_path(yields: pd.DataFrame,
                                    tmp_path: pathlib.Path) -> None:
    surveys = "date,TBILL3\n2001Q1,4\n2001Q2,3.5\n"
    book = tmp_path / "book.zip"
    with zipfile.ZipFile(book, "w") as archive:
        archive.writestr("a.csv", yields.to_csv())
        archive.writestr("b.csv", (yields + 1).to_csv())
        archive.writestr("c.csv", surveys)
        archive.writestr("d.csv", surveys.replace("3.5", "2"))
    fit = tenor.fit("vasicek:1", f"{book}#b.csv", surveys=f"{book}#c.csv",
                    noise="common", every="month", search="none")
    same(fit.premia(),
         fit.premia(yields + 1, every="month", surveys=f"{book}#c.csv"))

    book.unlink()
    with pytest.raises(tenor.InputError, match="which is not there"):
        fit.premia()
