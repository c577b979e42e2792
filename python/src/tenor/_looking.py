"""The commands that look at data, at plugins and at tenor itself."""

from __future__ import annotations

from typing import Any

import pandas as pd

from . import _tables
from ._call import TEXT_FORMATS, call, keywords
from ._inputs import Date, Path, Times, Yields, document, table, tables
from ._result import Result
from ._stored import ModelLike, Stored, model_file


def read(data: Yields, *, from_: Date | None = None, to: Date | None = None,
         maturities: Times | None = None, every: str | None = None,
         units: str | None = None, **flags: Any) -> pd.DataFrame:
    """Continuously compounded zero yields as decimals, from any file."""
    given = {**keywords(locals(), "data"), "csv": True}
    outcome = call("data", tables("yields", data), given, text=True)
    return _tables.by_date(outcome.summary.encode())


class Data(Result):
    @property
    def statistics(self) -> pd.DataFrame:
        """The yields' count, mean, spread and volatility, by maturity."""
        names = "count", "mean", "sd", "min", "max", "volatility"
        return _tables.by_maturity(self.json["maturities"], self.json,
                                   **dict(zip(names, names)))


def data(data: Yields, **flags: Any) -> Data:
    """Show how yields are read: layout, dates, units, quotes and gaps."""
    return Data(call("data", tables("yields", data), flags))


class Expectations(Result):
    @property
    def campbell_shiller(self) -> pd.DataFrame:
        return self._regressions("campbell_shiller")

    @property
    def fama_bliss(self) -> pd.DataFrame:
        return self._regressions("fama_bliss")

    def _regressions(self, name: str) -> pd.DataFrame:
        test = self.json[name]
        columns = "intercept", "slope", "se", "r2"
        frame = _tables.by_maturity(self.json["maturities"], test,
                                    **dict(zip(columns, columns)))
        if "model" not in test:
            return frame
        implied = pd.DataFrame(test["model"], index=frame.index, dtype=float)
        return frame.join(implied.add_prefix("model_"))


def expectations(data: Yields, model: ModelLike | None = None, *,
                 maturities: Times | None = None,
                 **flags: Any) -> Expectations:
    """Test the expectations hypothesis, in the data and in a model."""
    given = keywords(locals(), "data", "model")
    args = tables("yields", data)
    if model is not None:
        args.append(model_file(model))
    return Expectations(call("expectations", args, given))


def models(**flags: Any) -> pd.DataFrame:
    """The models of every installed plugin."""
    outcome = call("models", [], flags, partial=True)
    return outcome.table("models").set_index("model")


def version(**flags: Any) -> Result:
    """The program's version and numerical back end."""
    return Result(call("version", [], flags))


def bench(*suites: str, **flags: Any) -> pd.DataFrame:
    """Measure the PDE solvers and the matrix exponential."""
    return call("bench", suites, flags).table("results")


def plugin_list(**flags: Any) -> pd.DataFrame:
    """The installed plugins, with their versions and checksums."""
    return call("plugin list", [], flags, partial=True).table("plugins")


def plugin_check(name: str, **flags: Any) -> Result:
    """Test a plugin's models against the contract."""
    return Result(call("plugin check", [name], flags))


def plugin_new(name: str, *, dir: Path | None = None, **flags: Any) -> Result:
    """Write a Go module that serves a one-factor model as NAME:1."""
    return Result(call("plugin new", [name], keywords(locals(), "name")))


def run(command: str, *args: Any, **flags: Any) -> Result:
    """Run any command. With `csv`, `toml` or `help`, `summary` is its text.

    Arguments may be words, paths, DataFrames, dictionaries or models.
    """
    files = [model_file(arg) if isinstance(arg, Stored)
             else document("file", arg) if isinstance(arg, dict)
             else table("yields", arg) for arg in args]
    text = any(flags.get(name) for name in (*TEXT_FORMATS, "json"))
    return Result(call(command, files, flags, text=text))
