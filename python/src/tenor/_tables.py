"""Reads tenor's JSON and CSV into DataFrames, without changing a number."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

# The fields that say which row a record is, from the outermost.
KEYS = ("label", "name", "bond", "strategy", "source", "year", "horizon",
        "time", "maturity", "expiry", "tenor")


def records(rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    frame = pd.DataFrame(list(rows))
    for name in frame.columns:
        if frame[name].isna().all():  # null is an undefined number
            frame[name] = float("nan")
    keys = [key for key in KEYS if key in frame]
    times = {key: float for key in keys if KEYS.index(key) > 5}
    return frame.astype(times).set_index(keys) if keys else frame


def named(entries: Mapping[str, Mapping[str, Any]],
          order: Sequence[str]) -> pd.DataFrame:
    """Records by name, in an order that JSON does not keep."""
    names = dict.fromkeys([*(n for n in order if n in entries), *entries])
    return records([{"name": name, **entries[name]} for name in names])


def maturities(years: Sequence[float]) -> pd.Index:
    return pd.Index(years, dtype=float, name="maturity")


def by_maturity(years: Sequence[float], fields: Mapping[str, Any],
                **columns: str) -> pd.DataFrame:
    """Those of the fields that are there, each as the column so named."""
    return pd.DataFrame({column: fields[name]
                         for column, name in columns.items()
                         if fields.get(name) is not None},
                        index=maturities(years), dtype=float)


def csv(content: bytes, *dates: str) -> pd.DataFrame:
    start = 0
    while content.startswith(b"#", start):
        start = content.index(b"\n", start) + 1
    # pandas' default parser can miss the last digit.
    frame = pd.read_csv(io.BytesIO(content[start:]),
                        float_precision="round_trip")
    for name in dates:
        frame[name] = pd.to_datetime(frame[name], format="%Y-%m-%d")
    return frame


def by_date(content: bytes) -> pd.DataFrame:
    return csv(content, "date").set_index("date").astype(float)


def exact_times(rounded: pd.Series, exact: Sequence[float]) -> pd.Series:
    """Restore the times that a CSV file rounds, so that 1/12 finds 1M."""
    return rounded.map({
        time: float(min(exact, key=lambda years: float(abs(years - time))))
        for time in rounded.unique()})
