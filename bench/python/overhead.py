"""Times a fit from Python beside the same fit by the command.

Run it with the Python that has the wheel, or after make build:

    TENOR_BINARY=bin/tenor PYTHONPATH=python/src \\
        python3 bench/python/overhead.py
"""

from __future__ import annotations

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable

import pandas as pd

import tenor
from tenor._process import executable


def clocks() -> tuple[float, float]:
    """Wall time, and the CPU time of this process and its children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (time.perf_counter(),
            time.process_time() + children.ru_utime + children.ru_stime)


def measure(ways: dict[str, Callable[[], object]], rounds: int) -> None:
    """The ways take turns, so that a change in the load hits them alike."""
    spent: dict[str, list[list[float]]] = {name: [] for name in ways}
    for _ in range(1 + rounds):
        for name, way in ways.items():
            before = clocks()
            way()
            spent[name].append([b - a for a, b in zip(before, clocks())])
    medians = {name: [statistics.median(clock) for clock in zip(*runs[1:])]
               for name, runs in spent.items()}
    base_wall, base_cpu = next(iter(medians.values()))
    print(f"afns:0 on 6,608 days of US yields; medians of {rounds} runs.\n")
    print("| Way | Wall, s | Ratio | CPU, s | Ratio |\n|---|--:|--:|--:|--:|")
    for name, (wall, cpu) in medians.items():
        print(f"| {name} | {wall:.3f} | {wall / base_wall:.2f} "
              f"| {cpu:.3f} | {cpu / base_cpu:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=15)
    rounds = parser.parse_args().rounds
    if not os.environ.get("TENOR_DATA"):
        sys.exit("set TENOR_DATA to the folder that holds us_gsw_daily.csv")
    warnings.simplefilter("ignore", tenor.TenorWarning)
    yields = pd.read_csv(
        os.path.join(os.environ["TENOR_DATA"], "us_gsw_daily.csv"),
        index_col=0, parse_dates=True).truncate("1985-01-02", "2011-06-30")
    long = yields * (1 + 1e-15)  # whose numbers have 17 digits
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "yields.csv")
        yields.to_csv(path)

        def command(*flags: str) -> None:
            subprocess.run([executable(), "fit", "afns:0", path, "--dt=1/252",
                            *flags], capture_output=True, check=True)

        def python(data: object) -> object:
            fit = tenor.fit("afns:0", data, dt=1 / 252)
            return fit.loglik, fit.params

        measure({
            "tenor fit --out": lambda: command(f"--out={folder}/run"),
            "tenor fit, keeping nothing": command,
            "Python, from a path": lambda: python(path),
            "Python, from a DataFrame": lambda: python(yields),
            "Python, from one of 17-digit numbers": lambda: python(long),
        }, rounds)


if __name__ == "__main__":
    main()
