"""Models with values: written down, filtered, fitted or calibrated."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _tables, _using
from ._call import FOLDER, call, flags_of, keywords
from ._inputs import Date, File, Input, Path, Times, Yields, document, tables
from ._result import Outcome
from ._stored import ModelLike, Sample, Stored, model_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def filter(model: ModelLike, data: Yields, *, from_: Date | None = None,
           to: Date | None = None, maturities: Times | None = None,
           out: Path | None = None, **flags: Any) -> Filtered:
    """Run a model over yields as it is, and so bring it up to date."""
    given = keywords(locals(), "model", "data")
    sample = Sample(tables("yields", data), flags_of("filter", given))
    outcome = call("filter", [model_file(model), *sample.files], given,
                   collect=FOLDER)
    outcome.inputs = []  # its files record the fit's data, not these
    filtered = Filtered(outcome)
    filtered._sample = sample
    return filtered


class Model(Stored):
    """A model with values for its parameters."""

    check = _using.check
    curve = _using.curve
    debt = _using.debt
    describe = _using.describe
    distribution = _using.distribution
    filter = filter
    forecast = _using.forecast
    premia = _using.premia
    price = _using.price
    report = _using.report
    risk = _using.risk
    scenarios = _using.scenarios
    simulate = _using.simulate

    @property
    def params(self) -> pd.DataFrame:
        """Each parameter's `value`, and after a fit its `se` and `status`."""
        entries = self.json.get("params") or self.describe().json["params"]
        if isinstance(entries, list):
            return _tables.records(entries)[["value"]].astype(float)
        text = self._file("model.toml").decode().partition("[params]")[2]
        order = re.findall(r'^\s*"?([^\s="]+)"?\s*=', text, re.MULTILINE)
        return _tables.named(entries, order).astype({"value": float})

    def _outline(self) -> str:
        known = f"\n{self.params}" if "params" in self.json else ""
        return super()._outline() + known


class Filtered(Model):
    """A model that has been run over yields."""

    @property
    def loglik(self) -> float:
        """The log-likelihood, or NaN for a method that has none."""
        value = self.json["loglik"]
        return float("nan" if value is None else value)

    @property
    def states(self) -> pd.DataFrame:
        """The filtered states by date, each from the yields up to then."""
        every = _tables.by_date(self._file("states.csv"))
        return every[[name for name in every if name + "_smoothed" in every]]

    @property
    def smoothed(self) -> pd.DataFrame:
        """The states by date, each from the whole sample."""
        every = _tables.by_date(self._file("states.csv"))
        return every.filter(regex="_smoothed$").rename(
            columns=lambda name: name.removesuffix("_smoothed"))

    @property
    def shadow_rate(self) -> pd.DataFrame:
        """For a model with a floor, that rate by date, with a 95% band."""
        columns = {"shadow_rate": "rate", "shadow_rate_lower": "lower",
                   "shadow_rate_upper": "upper"}
        if "shadow_rate" not in self.json:
            raise AttributeError("only a model with a floor has one")
        every = _tables.by_date(self._file("states.csv"))
        return every[list(columns)].rename(columns=columns)

    @property
    def fitted(self) -> pd.DataFrame:
        """The model's yields at the filtered states, as decimals."""
        return _tables.by_date(self._file("fitted.csv"))

    @property
    def accuracy(self) -> pd.DataFrame:
        """The size and autocorrelation of the residuals, by maturity."""
        names = "rmse_bp", "mean_error_bp", "max_error_bp", "autocorrelation"
        return _tables.by_maturity(self.json["maturities"], self.json,
                                   **dict(zip(names, names)))

    def plot(self) -> Figure:
        """Draw the yields, errors and states. This needs matplotlib."""
        from ._plots import plot_filtered
        return plot_filtered(self)


class Fit(Filtered):
    """An estimated model. It keeps its yields for `premia` and `plot`."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        held = {file.label: file for file in outcome.inputs}
        settings = outcome.fields["settings"]
        sample = Sample([held.get(path, path) for path in settings["data"]])
        for text in settings["flags"] or ():
            flag, _, value = text.removeprefix("--").partition("=")
            sample.flags.setdefault(flag, []).append(held.get(value, value))
        used = sum(sample.flags.values(), sample.files)
        outcome.inputs = [file for file in used if isinstance(file, Input)]
        self._sample = sample

    @property
    def converged(self) -> bool:
        return bool(self.json["converged"])

    @property
    def noise(self) -> pd.DataFrame:
        """The measurement errors' standard deviations, by maturity."""
        pairs = zip(self.json["maturities"], self.json["noise"] or ())
        return _tables.records([{"maturity": m, **e} for m, e in pairs])


class Calibration(Model):
    """A model fitted to option volatilities. It holds its market curve."""

    @property
    def rmse_bp(self) -> float:
        return float(self.json["rmse_bp"])

    @property
    def quotes(self) -> pd.DataFrame:
        """The market's and the model's volatilities, by expiry and tenor."""
        return _tables.records(self.json["quotes"])


def specify(model: str, params: Mapping[str, float], **parts: Any) -> Model:
    """A model at values of your own. Keywords are a model file's tables.

    specify("vasicek:1", {"kappa1": 0.1, ...}, noise={"10Y": 0.001})
    """
    file = document("model", {"model": model, "params": params, **parts})
    assert isinstance(file, Input)
    return opened(file, file.content)


def opened(file: File, content: bytes) -> Model:
    """A model file, once tenor has checked it."""
    outcome = call("describe", [file], {})
    outcome.files, outcome.inputs = {"model.toml": content}, []
    return Model(outcome)


def resumed(model: ModelLike, given: dict[str, Any]) -> dict[str, Any]:
    """Add the surveys of a resumed fit, if tenor cannot find them itself."""
    if given.get("resume") and isinstance(model, Fit) and model._sample:
        return {"surveys": model._sample.flags.get("surveys"), **given}
    return given
