"""Times QuantLib's Hundsdorfer scheme on a two-factor Gaussian bond.

Prints JSON. Its solve_s, on 101 x 101 nodes and 120 steps, is the time unit Q.
"""
import json
import math
import statistics
import timeit

import QuantLib as ql

NODES, STEPS, YEARS, RATE = 101, 120, 30.0, 0.03
FACTORS = [(0.5, 0.015), (0.1, 0.01)]  # speed and volatility
CORRELATION = -0.6


def price(model: ql.G2) -> float:
    """The bond's price at the grid's centre, five deviations from its edge."""
    reaches = [5 * sigma / math.sqrt(2 * kappa) for kappa, sigma in FACTORS]
    axes = [ql.Uniform1dMesher(-reach, reach, NODES) for reach in reaches]
    operator = ql.FdmG2Op(ql.FdmMesherComposite(*axes), model, 0, 1)
    conditions = ql.FdmStepConditionComposite([], ql.FdmStepConditionVector())
    values = ql.Array(NODES ** 2, 1.0)
    ql.FdmBackwardSolver(
        operator, ql.FdmBoundaryConditionSet(), conditions,
        ql.FdmSchemeDesc.Hundsdorfer()).rollback(values, YEARS, 0.0, STEPS, 0)
    return float(values[NODES ** 2 // 2])


def main() -> None:
    flat = ql.FlatForward(0, ql.NullCalendar(), RATE, ql.Actual365Fixed())
    model = ql.G2(ql.YieldTermStructureHandle(flat), *FACTORS[0], *FACTORS[1],
                  CORRELATION)
    times = timeit.repeat(lambda: price(model), number=1, repeat=5)
    error = -math.log(price(model)) / YEARS - RATE
    print(json.dumps({"solve_s": statistics.median(times),
                      "error_bp": 1e4 * error}))


if __name__ == "__main__":
    main()
