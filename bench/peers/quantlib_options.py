"""Times QuantLib's option engines on the tasks of bench/options.

Usage: quantlib_options.py CURVE.csv [EURO_CURVE.csv EURO_VOLS.csv]

Prints JSON. Times are the least of a few runs, in CPU seconds, and leave
out building the curves, models and instruments. The grids are the smallest
found to reach 0.1 bp of face, or 0.01 bp of volatility, with all finer ones.
"""
import json
import math
import sys
import time
import timeit
from typing import Callable

import QuantLib as ql

START = ql.Date(1, 3, 2027)
CALENDAR, BASIS = ql.NullCalendar(), ql.SimpleDayCounter()
YEAR = ql.Period(1, ql.Years)
G2 = (0.05, 0.011, 0.5, 0.012, -0.7)
G2_RANGE, G2_INTERVALS = 5.0, 32

Report = dict[str, object]


def rows(path: str) -> list[list[float]]:
    with open(path) as file:
        return [[float(cell) for cell in line.split(",")]
                for line in file if line[0].isdigit()]


def after(years: float) -> ql.Date:
    return START + ql.Period(round(12 * years), ql.Months)


def least_time(work: Callable[[], object], runs: int) -> float:
    return min(timeit.repeat(work, timer=time.process_time, number=1,
                             repeat=runs))


class Market:
    """A curve of zero yields, and annual swaps on it."""

    def __init__(self, path: str) -> None:
        times = [row[0] for row in rows(path)]
        yields = [row[1] for row in rows(path)]
        slope = (yields[1] - yields[0]) / (times[1] - times[0])
        zeros = ql.NaturalCubicZeroCurve(
            [START, *map(after, times)],
            [yields[0] - slope * times[0], *yields], BASIS, CALENDAR)
        zeros.enableExtrapolation()
        self.curve = ql.YieldTermStructureHandle(zeros)
        self.index = ql.IborIndex(
            "annual", YEAR, 0, ql.EURCurrency(), CALENDAR, ql.Unadjusted,
            False, BASIS, self.curve)

    def bermudan(self) -> ql.Swaption:
        """A payer on years 1 to 10 that may start at any reset."""
        dates = [after(year) for year in range(1, 11)]
        schedule = ql.Schedule(dates)
        swap = ql.VanillaSwap(ql.Swap.Payer, 1.0, schedule, 0.037, BASIS,
                              schedule, self.index, 0.0, BASIS)
        return ql.Swaption(swap, ql.BermudanExercise(dates[:-1]))

    def quote(self, expiry: float, tenor: float,
              vol_bp: float) -> ql.SwaptionHelper:
        """At the money, and sized so that its price is its vol in bp."""
        annuity = sum(self.curve.discount(expiry + year)
                      for year in range(1, round(tenor) + 1))
        size = 1e4 * math.sqrt(2 * math.pi / expiry) / annuity
        # The helper measures the time to expiry in days over 365.
        clock = (after(expiry) - START) / 365
        vol = ql.SimpleQuote(1e-4 * vol_bp * math.sqrt(expiry / clock))
        return ql.SwaptionHelper(
            after(expiry), ql.Period(round(tenor), ql.Years),
            ql.QuoteHandle(vol), self.index, YEAR, BASIS, BASIS, self.curve,
            ql.BlackCalibrationHelper.PriceError, ql.nullDouble(), size,
            ql.Normal)


def priced(options: list[ql.Swaption], engine: ql.PricingEngine,
           runs: int) -> Report:
    def work() -> list[float]:
        for option in options:
            option.setPricingEngine(engine)  # which forgets the last price
        return [option.NPV() for option in options]

    return {"seconds": least_time(work, runs), "prices": work()}


def calibrated(market: Market, vols: str) -> Report:
    """One Levenberg-Marquardt run, from QuantLib's default parameters."""
    quotes = [market.quote(*row) for row in rows(vols)]
    model = ql.G2(market.curve)
    for quote in quotes:
        quote.setPricingEngine(
            ql.G2SwaptionEngine(model, G2_RANGE, G2_INTERVALS))
    seconds = least_time(lambda: model.calibrate(
        quotes, ql.LevenbergMarquardt(),
        ql.EndCriteria(1000, 100, 1e-8, 1e-8, 1e-8)), 1)
    squares = [quote.calibrationError() ** 2 for quote in quotes]
    return {"seconds": seconds,
            "rmse_bp": math.sqrt(sum(squares) / len(squares))}


def main() -> None:
    ql.Settings.instance().evaluationDate = START
    market = Market(sys.argv[1])
    one, two = ql.HullWhite(market.curve, 0.05, 0.01), ql.G2(market.curve, *G2)
    grid = [market.quote(expiry, tenor, 100).swaption()
            for expiry in range(1, 11) for tenor in range(1, 11)]
    report = {
        "hull_white": priced([market.bermudan()],
                             ql.FdHullWhiteSwaptionEngine(one, 45, 80), 7),
        "g2": priced([market.bermudan()],
                     ql.FdG2SwaptionEngine(two, 84, 42, 63), 2),
        "grid": priced(grid, ql.G2SwaptionEngine(two, G2_RANGE, G2_INTERVALS),
                       15),
        "exact_grid": priced(grid, ql.G2SwaptionEngine(two, 7.0, 400), 1),
    }
    if len(sys.argv) > 2:
        report["calibration"] = calibrated(Market(sys.argv[2]), sys.argv[3])
    print(json.dumps(report))


if __name__ == "__main__":
    main()
