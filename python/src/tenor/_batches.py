"""Backtests and simulation studies."""

from __future__ import annotations

import os
import pathlib
from typing import Any

import pandas as pd

from . import _tables
from ._call import FOLDER, call, keywords
from ._errors import InputError
from ._inputs import Date, Path, Times, Yields, tables
from ._model import resumed
from ._result import Outcome, Result
from ._stored import ModelLike, Stored, model_file, read_folder


class Backtest(Stored):
    """Forecasts out of sample, scored against a random walk."""

    @property
    def scores(self) -> pd.DataFrame:
        """The errors, tests and coverage, by horizon and maturity."""
        return _tables.records(self.json["scores"])

    @property
    def forecasts(self) -> pd.DataFrame:
        """Every forecast, by origin, horizon and maturity."""
        frame = _tables.csv(self._file("detail.csv"), "origin", "target")
        for name in "horizon", "maturity":
            frame[name] = _tables.exact_times(
                frame[name], [score[name] for score in self.json["scores"]])
        return frame.set_index(["origin", "horizon", "maturity"])


class Study(Stored):
    """How well a model can be estimated on panels simulated from it."""

    @property
    def params(self) -> pd.DataFrame:
        """Each parameter's bias, spread and interval coverage."""
        return _tables.named(self.json["params"], self.json["names"])

    @property
    def estimates(self) -> pd.DataFrame:
        """Every replication's estimates."""
        return _tables.csv(self._file("detail.csv")).set_index("replication")


def _run(command: str, args: list[Any], given: dict[str, Any]) -> Outcome:
    if (given.get("slurm") or given.get("shard")) and "out" not in given:
        raise InputError("slurm and shard need out, the folder that the "
                         "parts of the work share")
    outcome = call(command, args, given, collect=FOLDER)
    outcome.inputs = []  # no file of a batch records their paths
    return outcome


def backtest(model: ModelLike, data: Yields, *, test_from: Date | None = None,
             horizons: Times | None = None, window: str | None = None,
             refit_every: int | None = None, out: Path | None = None,
             **flags: Any) -> Backtest:
    """Score a model's forecasts out of sample against a random walk.

    With `slurm` or `shard` the scores come later, from `batch_merge`.
    """
    given = resumed(model, keywords(locals(), "model", "data"))
    args = [model_file(model), *tables("yields", data)]
    return Backtest(_run("backtest", args, given))


def study(model: ModelLike, *, like: Yields, replications: int | None = None,
          seed: int | None = None, out: Path | None = None,
          **flags: Any) -> Study:
    """Simulate panels with the dates of `like`, and refit each."""
    given = keywords(locals(), "model")
    return Study(_run("study", [model_file(model)], given))


def batch_run(folder: Path, **flags: Any) -> Result:
    """Do what is left of the study or the backtest in a folder."""
    return _reopen("batch run", folder, flags)


def batch_merge(folder: Path, **flags: Any) -> Result:
    """Sum up the study or the backtest in a folder."""
    return _reopen("batch merge", folder, flags)


def _reopen(command: str, folder: Path, flags: dict[str, Any]) -> Result:
    outcome = call(command, [os.fspath(folder)], flags)
    for mark, kind in ("scores", Backtest), ("params", Study):
        if mark in outcome.fields:
            outcome.files = read_folder(pathlib.Path(folder)).files
            return kind(outcome)
    return Result(outcome)
