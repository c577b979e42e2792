"""What every result has: its summary and the fields of its JSON."""

from __future__ import annotations

import html
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from . import _tables
from ._inputs import Input


@dataclass
class Outcome:
    """All that a command gave. It depends on no file, and so can be kept."""

    fields: dict[str, Any] = field(default_factory=dict)
    summary: str = ""
    warnings: list[str] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)
    inputs: list[Input] = field(default_factory=list)

    def annotate(self, frame: pd.DataFrame, *used: str) -> pd.DataFrame:
        """Put the summary, and the fields not used, in a frame's attrs."""
        frame.attrs = {name: value for name, value in self.fields.items()
                       if name not in used}
        frame.attrs.update(summary=self.summary, warnings=self.warnings)
        return frame

    def table(self, name: str) -> pd.DataFrame:
        """The field that is the command's main table."""
        return self.annotate(_tables.records(self.fields[name]), name)


class Result:
    """A command's result. Each field of its JSON is an attribute.

    A field that lists records comes as a DataFrame.
    """

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    @property
    def json(self) -> dict[str, Any]:
        """The fields just as `--json` prints them."""
        return self._outcome.fields

    @property
    def summary(self) -> str:
        """What the command prints."""
        return self._outcome.summary or self._outline()

    @property
    def warnings(self) -> list[str]:
        return self._outcome.warnings or self.json.get("warnings", [])

    def _outline(self) -> str:
        """A summary for a result that has none, such as a loaded one."""
        return "".join(f"{name}: {value}\n"
                       for name, value in self.json.items()
                       if isinstance(value, (str, int, float)))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self.json:
            raise AttributeError(f"this {type(self).__name__} has no {name}")
        value = self.json[name]
        if value and isinstance(value, list) and isinstance(value[0], dict):
            return _tables.records(value)
        return value

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.json})

    def __repr__(self) -> str:
        return "\n".join([self.summary.rstrip(),
                          *("warning: " + text for text in self.warnings)])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"
