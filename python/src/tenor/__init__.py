"""Term-structure models for yields in a pandas DataFrame.

    fit = tenor.fit("afns:0", yields)
    fit.params, fit.states, fit.premia(), fit.forecast(horizons=["1Y"])

Each function runs the tenor command of its name, and each of that command's
flags is a keyword. Rates come back as decimals, and times in years.
"""

from ._batches import Backtest, Study, backtest, batch_merge, batch_run, study
from ._errors import InputError, TenorError, TenorWarning
from ._estimating import (Volatility, calibrate, compare, demo, demo_yields,
                          fit, load, volatility)
from ._looking import (Data, Expectations, bench, data, expectations, models,
                       plugin_check, plugin_list, plugin_new, read, run,
                       version)
from ._model import Calibration, Filtered, Fit, Model, filter, specify
from ._result import Result
from ._using import (check, curve, debt, describe, distribution, forecast,
                     premia, price, report, risk, scenarios, simulate)

__all__ = [
    "Backtest", "Calibration", "Data", "Expectations", "Filtered", "Fit",
    "InputError", "Model", "Result", "Study", "TenorError", "TenorWarning",
    "Volatility", "backtest", "batch_merge", "batch_run", "bench",
    "calibrate", "check", "compare", "curve", "data", "debt", "demo",
    "demo_yields", "describe", "distribution", "expectations", "filter",
    "fit", "forecast", "load", "models", "plugin_check", "plugin_list",
    "plugin_new", "premia", "price", "read", "report", "risk", "run",
    "scenarios", "simulate", "specify", "study", "version", "volatility",
]
