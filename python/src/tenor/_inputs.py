"""Writes Python's values as the files and words that tenor reads.

Nothing here interprets them, so a frame follows the same rules as a file.
"""

from __future__ import annotations

import datetime
import json
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Union

import numpy as np
import pandas as pd

from ._errors import InputError


@dataclass(frozen=True)
class Input:
    """A file's content, held in memory."""

    name: str
    suffix: str
    content: bytes

    @property
    def label(self) -> str:
        """What stands for the file's path in messages and records."""
        return f"{self.name} (in memory)"


Path = Union[str, "os.PathLike[str]"]
File = Union[str, Input]
Table = Union[pd.DataFrame, pd.Series, Path]
Yields = Union[Table, Sequence[Table]]
Document = Union[Mapping[str, Any], pd.DataFrame, Path]
Date = Union[str, int, datetime.date, pd.Period]
Time = Union[str, float]
Times = Union[Time, Iterable[Time]]
Step = Union[str, float, Fraction]


def word(value: Any) -> str:
    """One value as text. A float reads back exactly."""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (float, np.floating)):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, pd.Period):
        # A fiscal quarter's own text would name another calendar quarter.
        calendar = value.freqstr in ("M", "Q-DEC", "A-DEC", "Y-DEC")
        return str(value) if calendar else word(value.end_time)
    if isinstance(value, (datetime.date, np.datetime64)):
        return str(value)[:10]
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return str(value)


def is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes))


def table(name: str, value: Any) -> File:
    """A path as it is, or a DataFrame or a Series as CSV."""
    if isinstance(value, (pd.DataFrame, pd.Series)):
        return Input(name, ".csv", _csv(name, value).encode())
    if isinstance(value, Input):
        return value
    if not isinstance(value, (str, os.PathLike)) or value == "-":
        raise InputError(f"{name} must be a DataFrame or a file's path, "
                         f"not {type(value).__name__} {value!r:.40}")
    return os.path.expanduser(value)


def tables(name: str, value: Any) -> list[File]:
    """No table, one, or a list. Paths are in full, since a fit keeps them."""
    if not isinstance(value, (list, tuple)):
        value = [] if value is None else [value]
    files = [table(name, item) for item in value]
    return [os.path.abspath(f) if isinstance(f, str) else f for f in files]


def _csv(name: str, frame: Any) -> str:
    if isinstance(frame, pd.Series):
        # A row of a panel is a curve, and has its date for a name.
        frame = (frame.to_frame("yield").rename_axis("maturity")
                 if name == "curve" and frame.index.inferred_type
                 not in ("datetime64", "date", "period") else frame.to_frame())
    if frame.empty:
        raise InputError(f"the DataFrame of {name} is empty")
    index = frame.index
    columns = [(heading, frame.iloc[:, i])
               for i, heading in enumerate(frame.columns)]
    if not _counts_rows(frame):
        columns[:0] = [(level, index.get_level_values(i))
                       for i, level in enumerate(index.names)]
    headings = [_cell(heading) for heading, _ in columns]
    if name == "vols" and _is_named_grid(frame):
        sides = (index.name or "", frame.columns.name)
        headings[0] = _cell("\\".join(map(word, sides)))
    lines = [",".join(headings)]
    lines += map(",".join, zip(*(_cells(values) for _, values in columns)))
    return "\n".join(lines) + "\n"


def _is_named_grid(frame: pd.DataFrame) -> bool:
    """Whether the columns have a name, which says which way a grid lies."""
    return (frame.columns.name is not None and frame.index.nlevels == 1
            and not _counts_rows(frame))


def _counts_rows(frame: pd.DataFrame) -> bool:
    """Whether the index merely numbers the rows, which a column names."""
    index = frame.index
    if index.names != [None] or index.dtype.kind not in "iu":
        return False
    if index.equals(pd.RangeIndex(len(index))):
        return True
    # Every maturity's heading has a digit, unlike "date" or "expiry".
    return len(frame.columns) > 1 and any(
        dtype.kind not in "fiu" or not any(map(str.isdigit, word(heading)))
        for heading, dtype in frame.dtypes.items())


def _cells(values: Any) -> list[str]:
    """A column as text. Dates and floats, the usual kinds, go quickly."""
    if values.dtype.kind == "f":
        floats = values.to_numpy(dtype=float, na_value=np.nan).tolist()
        return repr(floats)[1:-1].replace("nan", "").split(", ")
    if values.dtype.kind == "M" and not values.hasnans:
        local = pd.DatetimeIndex(values).tz_localize(None).to_numpy()
        return list(np.datetime_as_string(local, "D").tolist())
    return [_cell(v) for v in values]


def _cell(value: Any) -> str:
    if isinstance(value, tuple):
        text = " ".join(map(word, value)).strip()
    else:
        text = "" if pd.isna(value) else word(value)
    if any(c in text for c in ',;|"\t\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def document(name: str, value: Any) -> File:
    """A path as it is, or a dictionary as the TOML file of its shape.

    A DataFrame has a row for each table, which its column `kind` names.
    """
    if isinstance(value, pd.DataFrame):
        if "kind" not in value:
            raise InputError(f"the DataFrame of {name} needs a column kind, "
                             "with values such as bond or swaption")
        rows = value.reset_index(drop=value.index.name != "name")
        value = {}
        for row in rows.to_dict("records"):
            value.setdefault(word(row.pop("kind")), []).append(
                {key: cell for key, cell in row.items()
                 if is_list(cell) or not pd.isna(cell)})
    if not isinstance(value, Mapping):
        return table(name, value)
    lines = _pairs({"format": 1, **value})
    return Input(name, ".toml", "\n".join(lines + [""]).encode())


def _pairs(values: Any) -> list[str]:
    return [f"{_toml(word(key))} = {_toml(value)}"
            for key, value in values.items() if value is not None]


def _toml(value: Any) -> str:
    if isinstance(value, (Mapping, pd.Series)):
        return "{" + ", ".join(_pairs(value)) + "}"
    if isinstance(value, pd.DataFrame):
        return _toml(value.to_dict("records"))
    if is_list(value):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, (numbers.Integral, float, np.floating, np.bool_)):
        return word(value)
    return json.dumps(word(value), ensure_ascii=False)
