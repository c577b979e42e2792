"""Times statsmodels on the Gaussian AFNS model: one likelihood, and one fit.

Usage: statsmodels_afns.py PANEL.csv FROM TO
Prints JSON. Its fit_s on the 1985-2011 US sample is the time unit S.
"""
import json
import sys
import timeit
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace import mlemodel

STEP = 1 / 252
MEANS = slice(4, 7)  # the only parameters that may be negative


def nelson_siegel(x: Any) -> Any:
    """The level, slope and curvature loadings at x = lambda * maturity."""
    slope = -np.expm1(-x) / x
    return np.stack([x ** 0, slope, slope - np.exp(-x)], axis=-1)


class Afns(mlemodel.MLEModel):
    """Lambda, three speeds, means and volatilities, and the errors.

    Yields stay in percent, the scale that statsmodels' test for a steady
    state suits.
    """

    def __init__(self, yields: Any, years: Any) -> None:
        super().__init__(yields, k_states=3, initialization="stationary")
        self["selection"] = np.identity(3)
        self.years = years
        legendre: Any = np.polynomial.legendre  # numpy leaves it untyped
        nodes, weights = legendre.leggauss(24)
        self.times = np.outer(years, (1 + nodes) / 2)
        self.weights = weights / 2

    @property
    def start_params(self) -> Any:
        dynamics = [0.5, 0.1, 0.3, 1, 7, -2, -1, 0.7, 1, 2.5]
        return np.array(dynamics + [0.05] * len(self.years))

    def transform_params(self, unconstrained: Any) -> Any:
        params = np.exp(unconstrained)
        params[MEANS] = unconstrained[MEANS]
        return params

    def untransform_params(self, constrained: Any) -> Any:
        free = np.log(np.abs(constrained))
        free[MEANS] = constrained[MEANS]
        return free

    def update(self, params: Any, **options: Any) -> None:
        parts = np.split(super().update(params, **options), [1, 4, 7, 10])
        decay, speed, mean, volatility, error = parts
        durations = nelson_siegel(decay * self.times) * self.times[..., None]
        variance = np.sum((durations * volatility) ** 2, axis=-1)
        kept = np.exp(-speed * STEP)
        self["design"] = nelson_siegel(decay * self.years)
        self["obs_intercept", :, 0] = -variance @ self.weights / 200
        self["obs_cov"] = np.diag(error ** 2)
        self["transition"] = np.diag(kept)
        self["state_intercept", :, 0] = (1 - kept) * mean
        self["state_cov"] = np.diag(volatility ** 2 * (1 - kept ** 2) / 2
                                    / speed)


def main(path: str, first: str, last: str) -> None:
    panel = pd.read_csv(path, index_col=0).truncate(first, last)
    years = [int(label[:-1]) / {"M": 12, "Y": 1}[label[-1]] for label in panel]
    model = Afns(panel.values, np.array(years))
    once = timeit.timeit(lambda: model.loglike(model.start_params), number=20)
    start = timeit.default_timer()
    fit = model.fit(maxiter=2000, maxfun=1_000_000, disp=False)
    errors = list(fit.bse)
    seconds = timeit.default_timer() - start
    in_decimals = fit.llf + np.log(100) * panel.notna().values.sum()
    print(json.dumps({"loglik_s": once / 20, "fit_s": seconds,
                      "loglik": in_decimals, "se": errors}))


if __name__ == "__main__":
    main(*sys.argv[1:])
