"""Runs the tenor program and listens to it.

host/internal/cli/driver.go is the other end.
"""

from __future__ import annotations

import contextlib
import functools
import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field

from _tenor_command import packaged

from ._errors import TenorError
from ._progress import Progress

GRACE_SECONDS = 5.0  # for an interrupted command to save its work


def executable() -> str:
    """The program that the package drives: TENOR_BINARY, or its own."""
    path = shutil.which(os.environ.get("TENOR_BINARY") or packaged())
    if path is None:
        raise TenorError(
            f"cannot run {os.environ.get('TENOR_BINARY') or packaged()}; "
            "install the wheel, or set TENOR_BINARY to a tenor program")
    return path


@dataclass
class Transcript:
    """All that a command said."""

    code: int = 0
    stdout: str = ""
    summary: str = ""
    warnings: list[str] = field(default_factory=list)
    complaints: list[str] = field(default_factory=list)


def execute(args: list[str], note: Callable[[str], None]) -> Transcript:
    """Run tenor to its end. Whatever happens, it has ended on return."""
    said, progress = Transcript(), Progress()
    with tempfile.TemporaryFile() as stdout:
        # In a session of its own, tenor hears of Ctrl-C once, from here.
        process = subprocess.Popen(
            [executable(), *args], stdin=subprocess.PIPE, stdout=stdout,
            stderr=subprocess.PIPE, start_new_session=True,
            env={**os.environ, "TENOR_DRIVEN": "1"})
        try:
            for line in process.stderr or ():
                _hear(line.decode(errors="replace"), said, progress, note)
            said.code = process.wait()
        finally:
            _end(process)
            progress.clear()
        stdout.seek(0)
        said.stdout = stdout.read().decode()
    return said


def _hear(line: str, said: Transcript, progress: Progress,
          note: Callable[[str], None]) -> None:
    event = {"event": "other"}
    if line.startswith('{"event":'):
        with contextlib.suppress(ValueError):
            event = json.loads(line)
    if event["event"] == "progress":
        progress.show(event)
    elif event["event"] == "note":
        progress.clear()
        note(event["text"])
    elif event["event"] == "warning":
        said.warnings.append(event["text"])
    elif event["event"] == "summary":
        said.summary += event["text"]
    else:
        said.complaints.append(line.rstrip())


def _end(process: subprocess.Popen[bytes]) -> None:
    """Interrupt the process if it still runs, and failing that kill it."""
    try:
        with contextlib.suppress(subprocess.TimeoutExpired):
            if process.poll() is None:
                process.communicate(b"\n", GRACE_SECONDS)
    finally:
        process.kill()
        process.wait()
        for pipe in process.stdin, process.stderr:
            with contextlib.suppress(OSError):
                if pipe:
                    pipe.close()


def commands() -> dict[str, dict[str, dict[str, str]]]:
    """Each command's flags, with their `type` and what each `takes`."""
    return _commands_of(executable())


@functools.lru_cache(maxsize=None)
def _commands_of(program: str) -> dict[str, dict[str, dict[str, str]]]:
    said = execute(["commands"], note=lambda text: None)
    if said.code != 0:
        raise TenorError(f"{program} is too old for this package")
    return dict(json.loads(said.stdout))
