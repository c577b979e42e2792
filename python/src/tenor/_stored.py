"""Results that are a folder of files, and the data that they came from."""

from __future__ import annotations

import json
import os
import pathlib
import re
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Union

from . import _process
from ._call import RESULT_FILES, Flags
from ._errors import InputError
from ._inputs import File, Input, Path
from ._result import Outcome, Result

INPUT_PREFIX = "input-"  # of a DataFrame that is saved with its fit
_MODEL = re.compile(rb"^\s*model\s*=", re.MULTILINE)  # in every model file


@dataclass
class Sample:
    """Yield files, with the flags of the command that read them."""

    files: list[File] = field(default_factory=list)
    flags: Flags = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.folder = os.getcwd()  # relative paths start here

    def recall(self) -> tuple[list[File], dict[str, Any]]:
        """The files, and those flags that say how to read them."""
        reading = _process.commands()["data"]
        flags = {
            flag.replace("-", "_"): [*map(self._find, values)]
            if reading[flag]["takes"] == "file" else values
            for flag, values in self.flags.items()
            if flag in reading and flag not in ("json", "backend")}
        return [*map(self._find, self.files)], flags

    def _find(self, file: File) -> File:
        if isinstance(file, Input):
            return file
        path = os.path.join(self.folder, file)
        # A sheet may follow any # in the path.
        ends = [i for i, letter in enumerate(path + "#") if letter == "#"]
        if not any(os.path.isfile(path[:end]) for end in ends):
            raise InputError(f"the model was run on {file}, which is not "
                             "there; pass the yields as data")
        return path


class Stored(Result):
    """A result that can be saved as the command's --out folder."""

    _sample: Sample | None = None

    def _file(self, name: str) -> bytes:
        if name not in self._outcome.files:
            raise InputError(f"this {type(self).__name__} has no {name}")
        return self._outcome.files[name]

    def save(self, path: Path) -> None:
        """Write the folder, which `tenor.load` and the command both open.

        It may replace an earlier result of its kind, but no other file. A
        path that ends in .toml gets the model file alone.
        """
        target = pathlib.Path(path).expanduser().absolute()
        if target.suffix == ".toml":
            if _has_data(target) and not _MODEL.search(target.read_bytes()):
                raise InputError(f"{path} holds no model, and a model must "
                                 "not replace it; choose another name")
            _write(target.parent, {target.name: self._file("model.toml")})
            return
        held, own = kind_of(read_folder(target)), kind_of(self._outcome)
        if held not in ("", own):
            raise InputError(f"{path} holds {held}, which {own} must not "
                             "replace; choose another folder")
        if held == "":
            _check_strays(target, self._outcome.files)
        self._write_to(target)

    def _write_to(self, folder: pathlib.Path) -> None:
        files = dict(self._outcome.files)
        for saved in self._outcome.inputs:
            name = _free_name(folder, saved)
            path = json.dumps(str(folder / name), ensure_ascii=False)[1:-1]
            files[name] = saved.content
            for record in "model.toml", "result.json":
                files[record] = _repoint(files[record], saved.label, path)
        earlier = read_folder(folder)
        _write(folder, files)
        if kind_of(earlier) in ("a fit", "a calibration"):
            for name in set(earlier.files) - set(files):
                (folder / name).unlink()


ModelLike = Union[Stored, Path]


def model_file(model: ModelLike) -> File:
    """A model as a command takes it: by name, path or content."""
    if isinstance(model, Stored):
        return Input(model.json["model"], ".toml", model._file("model.toml"))
    if not isinstance(model, (str, os.PathLike)):
        raise InputError("a model is a name such as afns:0, a path or a "
                         f"fit, not a {type(model).__name__}")
    return os.path.expanduser(model)


def recall(model: ModelLike) -> tuple[list[File], dict[str, Any]]:
    """The yields that a model was run on, if it knows, and their flags."""
    sample = model._sample if isinstance(model, Stored) else None
    return sample.recall() if sample else ([], {})


def _has_data(path: pathlib.Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _check_strays(folder: pathlib.Path, names: Iterable[str]) -> None:
    """Protect files that have the names of results, but belong to none."""
    for name in names:
        if _has_data(folder / name):
            raise InputError(f"{folder} holds a {name} of its own, which "
                             "must not be replaced; choose another folder")


def _free_name(folder: pathlib.Path, saved: Input) -> str:
    """A name for a DataFrame's file. Any that is there may be the user's."""
    stem = INPUT_PREFIX + saved.name
    name, count = stem + saved.suffix, 1
    while (_has_data(folder / name)
           and (folder / name).read_bytes() != saved.content):
        count += 1
        name = f"{stem}-{count}{saved.suffix}"
    return name


def _repoint(record: bytes, old: str, new: str) -> bytes:
    """Change a recorded path: a whole string, or the value of a flag."""
    for before in '"=':
        record = record.replace(f'{before}{old}"'.encode(),
                                f'{before}{new}"'.encode())
    return record


def _write(folder: pathlib.Path, files: dict[str, bytes]) -> None:
    """No file is replaced until all have been written."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", dir=folder) as stage:
        for name, content in files.items():
            pathlib.Path(stage, name).write_bytes(content)
        for name in files:
            os.replace(os.path.join(stage, name), folder / name)


def read_folder(folder: pathlib.Path) -> Outcome:
    """Take a folder into memory, with the DataFrames saved in it."""
    files = {name: (folder / name).read_bytes() for name in RESULT_FILES
             if (folder / name).is_file()}
    outcome = Outcome(files=files)
    # The folder may have moved, so only the end of a recorded path counts.
    saved = rf'"(?:--[\w-]+=)?([^"]*[/\\]{INPUT_PREFIX}([\w-]+)\.csv)"'
    record = files.get("result.json", b"").decode(errors="replace")
    for path, name in dict(re.findall(saved, record)).items():
        file = folder / f"{INPUT_PREFIX}{name}.csv"
        if file.is_file() and "model.toml" in files:
            outcome.inputs.append(Input(name, ".csv", file.read_bytes()))
            for key in "model.toml", "result.json":
                files[key] = _repoint(files[key], path,
                                      outcome.inputs[-1].label)
    try:
        outcome.fields = dict(json.loads(files.get("result.json", b"{}")))
    except (ValueError, TypeError) as error:
        raise InputError(f"{folder / 'result.json'} is not a result of "
                         f"tenor: {error}") from None
    return outcome


def kind_of(outcome: Outcome) -> str:
    """What a folder holds, in words; nothing if it holds no results."""
    for mark, kind in [("peaks", "a fit"), ("quotes", "a calibration"),
                       ("scores", "a backtest"), ("replications", "a study"),
                       ("state", "a filter's results")]:
        if mark in outcome.fields:
            return kind
    if "result.json" in outcome.files:
        return "other results"
    return "a model file" if "model.toml" in outcome.files else ""
