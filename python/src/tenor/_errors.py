"""How tenor's errors, warnings and notes reach Python."""

from __future__ import annotations

import logging
import os
import sys
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result


class TenorError(Exception):
    """A command failed. `result` holds whatever it gave before that."""

    result: Result | None = None


class InputError(TenorError, ValueError):
    """The data, the model or a keyword is at fault."""


class TenorWarning(UserWarning):
    """A result may be wrong."""


class _Notes(logging.Handler):
    """Shows notes unless the program has set up logging of its own."""

    def emit(self, record: logging.LogRecord) -> None:
        if not logging.getLogger().handlers:
            print("note:", record.getMessage(), file=sys.stderr)


logger = logging.getLogger("tenor")
logger.addHandler(_Notes())
if logger.level == logging.NOTSET:
    logger.setLevel(logging.INFO)


def warn(text: str) -> None:
    """Warn, pointing at the first line outside this package."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, TenorWarning, stacklevel=level)
