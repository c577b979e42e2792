"""The commands that estimate models, and the loading of their results."""

from __future__ import annotations

import pathlib
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from . import _tables
from ._batches import Backtest, Study
from ._call import FOLDER, call, keywords
from ._errors import InputError, warn
from ._inputs import Date, Input, Path, Step, Table, Times, Yields, tables
from ._model import Calibration, Filtered, Fit, Model, opened, resumed
from ._result import Result
from ._stored import ModelLike, kind_of, model_file, read_folder

RESULT_FORMAT = 1


def fit(model: ModelLike, data: Yields, *, dt: Step | None = None,
        from_: Date | None = None, to: Date | None = None,
        maturities: Times | None = None, every: str | None = None,
        units: str | None = None, set: Mapping[str, Any] | None = None,
        fix: Mapping[str, float] | None = None, errors: str | None = None,
        se: str | None = None, search: str | None = None,
        macro: Table | None = None, surveys: Table | None = None,
        resume: bool | None = None, out: Path | None = None,
        **flags: Any) -> Fit:
    """Estimate a model, such as "afns:0", on a DataFrame or a file.

    Any flag of `tenor fit --help` is a keyword. A fit that does not
    converge is returned with a warning.
    """
    given = keywords(locals(), "model", "data")
    result = Fit(call("fit", [model_file(model), *tables("yields", data)],
                      resumed(model, given), collect=FOLDER))
    if out is not None and result._outcome.inputs:
        result._write_to(pathlib.Path(out).absolute())
    return result


def demo(model: ModelLike = "afns:0", **flags: Any) -> Fit:
    """Fit a model to the simulated yields of `demo_yields`."""
    return fit(model, demo_yields(), **flags)


def demo_yields() -> pd.DataFrame:
    """Weekly yields in percent, simulated from afns:0: not market data."""
    text = call("demo", [], {"csv": True}, text=True).summary
    return _tables.by_date(text.encode())


def compare(models: Sequence[ModelLike], data: Yields, *,
            rank: str | None = None, test_from: Date | None = None,
            out: Path | None = None, **flags: Any) -> pd.DataFrame:
    """Rank models on the same yields, best first.

    A name is fitted, and a fit is used as it is. If only some fail, that is
    a warning, and their rows give the `error`.
    """
    given = keywords(locals(), "models")
    given["data"] = tables("yields", data)
    outcome = call("compare", _several(models), given, partial=True)
    if all("error" in entry for entry in outcome.fields["models"]):
        raise InputError(outcome.fields["models"][0]["error"])
    return outcome.table("models")


def _several(models: Any) -> list[str | Input]:
    listed = models if isinstance(models, (list, tuple)) else [models]
    return [model_file(model) for model in listed]


class Volatility(Result):
    @property
    def scores(self) -> pd.DataFrame:
        """Errors against realised volatility: by period, model, maturity."""
        names = "mean_bp", "mean_error_bp", "rmse_bp", "correlation"
        parts = [((f"{period['first']} to {period['last']}", score["model"]),
                  _tables.by_maturity(self.json["maturities"], score,
                                      **dict(zip(names, names))))
                 for period in self.json["periods"]
                 for score in period["models"]]
        return pd.concat(dict(parts), names=["period", "model"])


def volatility(models: ModelLike | Sequence[ModelLike], data: Yields,
               **flags: Any) -> Volatility:
    """Compare model-implied with realised yield volatility."""
    flags["data"] = tables("yields", data)
    return Volatility(call("volatility", _several(models), flags))


def calibrate(model: ModelLike, *, vols: Table, curve: Table | None = None,
              fix: Mapping[str, float] | None = None,
              out: Path | None = None, **flags: Any) -> Calibration:
    """Shift a model to a market curve, and fit it to normal volatilities."""
    given = keywords(locals(), "model")
    outcome = call("calibrate", [model_file(model)], given, collect=FOLDER)
    outcome.inputs = []  # the model file holds the curve
    return Calibration(outcome)


def load(path: Path) -> Any:
    """Open a model file, or a folder of `save` or of a command's --out.

    The result is a Model, Fit, Filtered, Calibration, Backtest or Study.
    """
    file = pathlib.Path(path).expanduser()
    if not file.exists():
        raise InputError(f"{path} is not there")
    if file.is_file() and file.name != "model.toml":
        return opened(str(file.absolute()), file.read_bytes())
    folder = file if file.is_dir() else file.parent
    outcome = read_folder(folder)
    if outcome.fields.get("format", 1) > RESULT_FORMAT:
        raise InputError(f"{path} comes from a newer tenor; upgrade this one")
    kind = {"a fit": Fit, "a calibration": Calibration, "a study": Study,
            "a filter's results": Filtered, "a backtest": Backtest,
            }.get(kind_of(outcome))
    if kind is Fit and "fit" in outcome.fields:
        kind = Filtered  # a filter has brought the fit up to date
    if "model.toml" not in outcome.files:
        if kind in (Backtest, Study):
            return kind(outcome)
        raise InputError(f"{path} holds no model, backtest or study")
    file = folder.absolute() / "model.toml"
    model = opened(str(file), outcome.files["model.toml"])
    if kind is None or not issubclass(kind, Model):
        return model
    result = kind(outcome)
    if "params" in outcome.fields and any(
            outcome.fields["params"].get(name, {}).get("value") != value
            for name, value in model.params["value"].items()):
        warn(f"{file} has been edited, so the results "
             "beside it are not its own; only the model is loaded")
        return model
    return result
