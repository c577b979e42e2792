"""Turns a Python call into a command line, and collects its outcome."""

from __future__ import annotations

import dataclasses
import difflib
import json
import os
import pathlib
import re
import tempfile
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from . import _process
from ._errors import InputError, TenorError, logger, warn
from ._inputs import File, Input, is_list, table, tables, word
from ._result import Outcome, Result

Flags = dict[str, list[File]]

BAD_INPUT, NOT_CONVERGED = 2, 3
# These replace the JSON from which results are made.
TEXT_FORMATS = ("csv", "toml", "help")
FOLDER = "out"
RESULT_FILES = ("model.toml", "result.json", "states.csv", "fitted.csv",
                "report.html", "detail.csv")


def keywords(arguments: Mapping[str, Any], *apart: str) -> dict[str, Any]:
    """The keywords that were given, out of a function's `locals()`."""
    named = {**arguments, **arguments["flags"]}
    return {name: value for name, value in named.items()
            if value is not None and name not in ("flags", *apart)}


def flags_of(command: str, given: Mapping[str, Any]) -> Flags:
    """The one rule: `min_noise=2` is `--min-noise=2`, and `from_` `--from`."""
    flags = {}
    for keyword, value in given.items():
        flag = keyword.rstrip("_").replace("_", "-")
        if value is not None:
            flags[flag] = _values(command, flag, value)
    return flags


def _values(command: str, flag: str, value: Any) -> list[File]:
    if isinstance(value, (Input, pd.DataFrame)):
        return [table(flag, value)]
    if not is_list(value):
        return [word(value)]
    entry = _process.commands().get(command, {}).get(flag, {})
    repeats = entry.get("type", "").endswith(("Slice", "Array"))
    if entry.get("takes") == "file":
        files = tables(flag, value)
        if len(files) != 1 and not repeats:
            raise InputError(f"{flag} takes one DataFrame or path")
        return files
    if isinstance(value, Mapping) or (isinstance(value, pd.Series)
                                      and "=" in entry.get("takes", "")):
        words = [f"{word(key)}={word(v)}" for key, v in value.items()]
    elif not (words := [word(v) for v in value]):
        raise InputError(f"{flag} is empty; leave it out for the default")
    # Repeating a flag of one value would silently keep only the last.
    return [*words] if repeats else [",".join(words)]


class _Scratch:
    """A temporary folder of inputs, whose paths results do not show."""

    def __init__(self, folder: str, out: str) -> None:
        self.folder = pathlib.Path(folder)
        self.out = os.path.join(folder, out)
        self.inputs: dict[str, Input] = {}  # by path

    def path(self, file: File) -> str:
        if isinstance(file, str):
            return file
        names = [known.name for known in self.inputs.values()]
        name, count = file.name, 1
        while name in names:
            count += 1
            name = f"{file.name}-{count}"
        path = self.folder / (re.sub(r"[^\w.]", "-", name) + file.suffix)
        path.write_bytes(file.content)
        self.inputs[path.as_posix()] = dataclasses.replace(file, name=name)
        return path.as_posix()

    def hide(self, text: str) -> str:
        for path, file in self.inputs.items():
            text = text.replace(path, file.label)
        return text

    def summary(self, text: str) -> str:
        """A summary, less the line that says where results were written."""
        return "".join(line for line in self.hide(text).splitlines(True)
                       if self.out not in line)

    def read(self, out: str) -> dict[str, bytes]:
        """A command's --out, be it a file or a folder."""
        if not os.path.isdir(out):
            return {"": pathlib.Path(out).read_bytes()}
        paths = [pathlib.Path(out, name) for name in RESULT_FILES]
        return {path.name: path.read_bytes() if path.suffix == ".csv"
                else self.hide(path.read_bytes().decode()).encode()
                for path in paths if path.exists()}


def call(command: str, args: Sequence[File], given: Mapping[str, Any], *,
         collect: str = "", text: bool = False, quiet: bool = False,
         partial: bool = False) -> Outcome:
    """Run a command.

    `collect` names a temporary --out, for when the caller gave none; either
    is read into the outcome. With `text` the summary is standard output.
    With `partial` a failure that leaves a result is only a warning.
    """
    flags = flags_of(command, given)
    for flag in (*TEXT_FORMATS, "json"):
        if flag in flags and not text:
            raise InputError(f"results come as DataFrames; for the text of "
                             f"--{flag}, use tenor.run(..., {flag}=True)")
    with tempfile.TemporaryDirectory(prefix="tenor-") as folder:
        scratch = _Scratch(folder, collect or FOLDER)
        if collect and "out" not in flags:
            flags["out"] = [scratch.out]
        line = command.split() + ([] if text else ["--json"])
        line += [f"--{flag}={scratch.path(value)}"
                 for flag, values in flags.items() for value in values]
        line += ["--", *map(scratch.path, args)]

        def note(message: str) -> None:
            if not quiet:
                logger.info("%s", scratch.hide(message))

        said = _process.execute(line, note)
        stdout = scratch.hide(said.stdout)
        complaint = scratch.hide("\n".join(said.complaints))
        interrupted = "tenor: interrupted" in said.complaints
        failed = interrupted or said.code not in (0, NOT_CONVERGED)
        outcome = Outcome(
            fields=json.loads(stdout) if not text and stdout.endswith("}\n")
            else {},
            summary=stdout if text else scratch.summary(said.summary),
            warnings=[scratch.hide(warning) for warning in said.warnings],
            inputs=list(scratch.inputs.values()))
        if collect and not failed:
            outcome.files = scratch.read(str(flags["out"][0]))
    if not quiet:
        for warning in outcome.warnings:
            warn(warning)
    if failed:
        error = _error(command, said.code, complaint)
        error.result = Result(outcome) if outcome.fields else None
        if interrupted or not (partial and outcome.fields):
            raise error
        warn(str(error))
    elif complaint:
        warn(complaint)
    elif said.code == NOT_CONVERGED and not outcome.warnings:
        warn(f"{command} did not converge, so its estimates may be wrong")
    return outcome


def _error(command: str, code: int, complaint: str) -> TenorError:
    message = complaint.removeprefix("tenor: ").split("\nRun 'tenor")[0]
    if unknown := re.fullmatch(r"unknown flag: --(.*)", message):
        known = _process.commands().get(command, {})
        near = difflib.get_close_matches(unknown[1], known, 1)
        message += f"; tenor {command} --help lists the flags"
        if near:
            keyword = re.sub("^from$", "from_", near[0].replace("-", "_"))
            message += f", of which the nearest is {keyword}"
    kind = InputError if code == BAD_INPUT else TenorError
    return kind(message or f"tenor {command} ended with code {code}")
