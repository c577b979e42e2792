"""Figures. Only this module needs matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from . import _tables
from ._call import call
from ._errors import InputError, logger
from ._stored import recall

try:
    from matplotlib import pyplot
    from matplotlib.figure import Figure
except ImportError as error:
    raise ImportError("plots need matplotlib; install it, or the extra "
                      "tenor-rates[plot]") from error

if TYPE_CHECKING:
    from ._model import Filtered


def _observed(result: Filtered) -> pd.DataFrame:
    """The yields as tenor read them, or nothing if they are gone."""
    try:
        files, flags = recall(result)
    except InputError:
        logger.info("the yields are gone, so only the model's are drawn")
        files = []
    if not files:
        return pd.DataFrame()
    outcome = call("data", files, {**flags, "csv": True}, text=True,
                   quiet=True)
    return _tables.by_date(outcome.summary.encode())


def plot_filtered(result: Filtered) -> Figure:
    fitted, states = result.fitted, result.states
    observed = _observed(result).reindex(fitted.index)
    both = [label for label in fitted if label in observed]
    labels = both or list(fitted)
    figure, axes = pyplot.subplots(3 if both else 2, sharex=True,
                                   figsize=(9, 8), layout="constrained")
    figure.suptitle(result.json["model"])
    dates = fitted.index.to_numpy()
    for label in dict.fromkeys(labels[i] for i in (0, len(labels) // 2, -1)):
        line, = axes[0].plot(dates, 100 * fitted[label].to_numpy(),
                             label=label, linewidth=1)
        if both:
            axes[0].plot(dates, 100 * observed[label].to_numpy(), ".",
                         color="0.6", markersize=2, zorder=1)
            errors = (observed[label] - fitted[label]).to_numpy()
            axes[1].plot(dates, 1e4 * errors, label=label, linewidth=0.7,
                         color=line.get_color())
    if "shadow_rate" in result.json:
        axes[0].plot(dates, 100 * result.shadow_rate["rate"].to_numpy(),
                     "k--", label="shadow rate", linewidth=1)
    for name in states:
        axes[-1].plot(dates, states[name].to_numpy(), label=name, linewidth=1)
    axes[0].set(ylabel="percent", title="Fitted yields"
                + (", with those observed in grey" if both else ""))
    if both:
        axes[1].set(ylabel="basis points", title="Observed less fitted")
    axes[-1].set(title="Filtered states")
    for panel in axes:
        panel.grid(alpha=0.3)
        panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure
