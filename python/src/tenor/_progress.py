"""A line on standard error that shows how long work advances."""

from __future__ import annotations

import logging
import sys
import time
from typing import Any

from ._errors import logger

QUIET_SECONDS = 0.7  # quick work shows nothing
LOG_SECONDS = 10.0  # between lines, where one cannot be redrawn


class Progress:
    def __init__(self) -> None:
        self.started = time.monotonic()
        self.due = self.started + QUIET_SECONDS
        self.width = 0

    def show(self, event: dict[str, Any]) -> None:
        now = time.monotonic()
        if now < self.due or not logger.isEnabledFor(logging.INFO):
            return
        line = (f"{event['text']}: {event.get('done', 0)}"
                f"/{event.get('total', '?')} {event.get('detail', '')}")
        line = f"{line.rstrip()} ({now - self.started:.0f} s)"
        if "ipykernel" in sys.modules or sys.stderr and sys.stderr.isatty():
            self.width = max(self.width, len(line))
            print("\r" + line.ljust(self.width), end="", file=sys.stderr,
                  flush=True)
        else:
            self.due = now + LOG_SECONDS
            print(line, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width, end="\r", file=sys.stderr,
                  flush=True)
            self.width = 0
