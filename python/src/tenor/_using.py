"""The commands that use a model. Each is a method of `Model` too."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from . import _tables
from ._call import call, keywords
from ._errors import InputError
from ._inputs import (Document, File, Path, Table, Time, Times, Yields,
                      document, tables)
from ._result import Result
from ._stored import ModelLike, model_file, recall


def _with_data(model: ModelLike, data: Yields | None,
               given: dict[str, Any]) -> tuple[list[File], dict[str, Any]]:
    """The model and the yields: those given, or else the model's own."""
    files, flags = (recall(model) if data is None
                    else (tables("yields", data), {}))
    return [model_file(model), *files], {**flags, **given}


def describe(model: ModelLike, *, set: Mapping[str, Any] | None = None,
             **flags: Any) -> Result:
    """A model's `params`, `states`, `options` and `restrictions`."""
    given = keywords(locals(), "model")
    return Result(call("describe", [model_file(model)], given))


def check(model: ModelLike, **flags: Any) -> pd.DataFrame:
    """The conditions on a model's parameters, with their slack."""
    return call("check", [model_file(model)], flags).table("conditions")


def curve(model: ModelLike, *, maturities: Times | None = None,
          state: Iterable[float] | None = None, curve: Table | None = None,
          **flags: Any) -> pd.DataFrame:
    """Zero yields and bond prices by maturity, at the last state."""
    given = keywords(locals(), "model")
    outcome = call("curve", [model_file(model)], given)
    columns = {"yield": "yields", "price": "prices", "yield_se": "yield_se",
               "model_yield": "model_yields", "gap_bp": "gap_bp"}
    frame = _tables.by_maturity(outcome.fields["maturities"], outcome.fields,
                                **columns)
    return outcome.annotate(frame, "maturities", *columns.values())


def forecast(model: ModelLike, *, horizons: Times | None = None,
             maturities: Times | None = None, level: float | None = None,
             anchor: str | None = None,
             parameter_uncertainty: bool | None = None,
             **flags: Any) -> pd.DataFrame:
    """Forecast yields with intervals, by horizon and maturity."""
    given = keywords(locals(), "model")
    frame = call("forecast", [model_file(model)], given).table("forecasts")
    order = ["mean", "sd", "lower", "median", "upper"]
    return frame[order + [name for name in frame if name not in order]]


def premia(model: ModelLike, data: Yields | None = None, *,
           at: Times | None = None, convexity: str | None = None,
           parameter_uncertainty: bool | None = None,
           **flags: Any) -> pd.DataFrame:
    """Yields, expected short rates and term premia by date and maturity.

    Without `data`, a fit gives them on every date of its own yields.
    """
    given = keywords(locals(), "model", "data")
    if data is None and "at" not in given and "maturities" in given:
        # As for the command without a file, these do not thin the data.
        given["at"] = given.pop("maturities")
    outcome = call("premia", *_with_data(
        model, [] if data is None and "state" in given else data, given))
    fields = outcome.fields
    columns = {"yields": "yield", "expected": "expected", "premia": "premium",
               "lower": "lower", "upper": "upper"}
    index = pd.MultiIndex.from_product([
        pd.DatetimeIndex(fields["dates"], name="date"),
        _tables.maturities(fields["maturities"])])
    frame = pd.DataFrame(
        {column: [value for row in fields[name] for value in row]
         for name, column in columns.items() if name in fields},
        index=index, dtype=float)
    return outcome.annotate(frame, "dates", "maturities", *columns)


def simulate(model: ModelLike, *, horizon: Time | None = None,
             step: Time | None = None, maturities: Times | None = None,
             paths: int | None = None, measure: str | None = None,
             seed: int | None = None, like: Table | None = None,
             out: Path | None = None, **flags: Any) -> pd.DataFrame:
    """Quantiles of simulated yields, by time and maturity.

    With `like`, one noisy panel on the dates of those yields. With `out`,
    the scenarios go to that file, and the frame has only its attrs.
    """
    given = keywords(locals(), "model")
    outcome = call("simulate", [model_file(model)], given,
                   collect="" if like is None else "panel.csv")
    if like is not None:
        return outcome.annotate(_tables.by_date(outcome.files[""]), "file")
    if out is not None:
        return outcome.annotate(pd.DataFrame())
    return outcome.table("quantiles")


def scenarios(model: ModelLike, *, horizon: Time | None = None,
              step: Time | None = None, maturities: Times | None = None,
              paths: int | None = None, measure: str | None = None,
              seed: int | None = None, **flags: Any) -> pd.DataFrame:
    """Every simulated yield curve, by scenario and time, to 8 decimals."""
    given = keywords(locals(), "model")
    if "out" in given or "like" in given:
        raise InputError("out and like are keywords of simulate")
    outcome = call("simulate", [model_file(model)], given, collect="paths.csv")
    frame = _tables.csv(outcome.files[""])
    frame["time"] = _tables.exact_times(frame["time"], outcome.fields["times"])
    return outcome.annotate(frame.set_index(["scenario", "time"]), "file")


def price(model: ModelLike, portfolio: Document, *,
          curve: Table | None = None, state: Iterable[float] | None = None,
          method: str | None = None, **flags: Any) -> pd.DataFrame:
    """Price bonds and options, with volatilities and sensitivities.

    The portfolio is a file, or a dictionary of the same shape:
    {"swaption": [{"name": "5x5", "side": "payer", "expiry": "5Y", ...}]}.
    """
    given = keywords(locals(), "model", "portfolio")
    args = [model_file(model), document("portfolio", portfolio)]
    frame = call("price", args, given).table("instruments")
    key_rates = frame.pop("key_rates")
    for i, years in enumerate(frame.attrs["key_maturities"] or ()):
        frame[f"key_rate_{years:g}Y"] = [float(row[i]) for row in key_rates]
    return frame


def risk(model: ModelLike, portfolio: Document, *,
         horizon: Time | None = None, level: float | None = None,
         **flags: Any) -> Result:
    """A portfolio's `value`, `var`, `expected_shortfall` and `bonds`."""
    given = keywords(locals(), "model", "portfolio")
    args = [model_file(model), document("portfolio", portfolio)]
    return Result(call("risk", args, given))


def debt(model: ModelLike, strategies: Document, *,
         horizon: Time | None = None, level: float | None = None,
         **flags: Any) -> Result:
    """The cost and risk of issuance mixes: `strategies` and `by_year`."""
    given = keywords(locals(), "model", "strategies")
    args = [model_file(model), document("strategies", strategies)]
    return Result(call("debt", args, given))


def distribution(model: ModelLike, data: Yields | None = None,
                 **flags: Any) -> pd.DataFrame:
    """The short rate's long-run distribution, beside that of `data`."""
    args = [model_file(model), *tables("yields", data)]
    return call("distribution", args, flags).table("distributions")


def report(model: ModelLike, data: Yields | None = None, *,
           out: Path = "report.html", **flags: Any) -> str:
    """Write the model's report as one HTML page, and return its path."""
    given = keywords(locals(), "model", "data")
    call("report", *_with_data(model, data, given))
    return os.fspath(out)
