"""Every command and every flag must be within Python's reach."""

import inspect
import keyword
import os

import numpy as np
import pandas as pd
import pytest

import tenor
from tenor import _call, _process

COMMANDS = _process.commands()
# These choose among forms of output, and are tenor.run's alone.
FORMATS = {"json", "csv", "toml", "help"}
# For each type of flag, a Python value and the texts that it must become.
SAMPLES = {
    "bool": (True, ["true"]), "string": ("a b", ["a b"]), "int": (3, ["3"]),
    "uint64": (np.uint64(2**63), [str(2**63)]), "duration": ("1s", ["1s"]),
    "float64": (np.float64(0.1 + 0.2), ["0.30000000000000004"]),
    "stringSlice": (["a", "b"], ["a", "b"]), "intSlice": ((1, 2), ["1", "2"]),
    "stringArray": (["a,b", "c"], ["a,b", "c"]),
}


class Reached(Exception):
    pass


@pytest.fixture
def line_of(monkeypatch):
    """The command line that a call would run."""
    def stop(args, note):
        raise Reached(args)

    def line_of(function, *args, **keywords):
        with pytest.raises(Reached) as reached:
            function(*args, **keywords)
        return reached.value.args[0]

    monkeypatch.setattr(_process, "execute", stop)
    monkeypatch.setattr(tenor._estimating, "demo_yields", lambda: "demo.csv")
    return line_of


def function_of(command):
    name = command.replace(" ", "_").replace("-", "_")
    assert name in tenor.__all__, f"tenor {command} needs tenor.{name}"
    return getattr(tenor, name)


def keyword_of(flag):
    return flag.replace("-", "_") + "_" * keyword.iskeyword(flag)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_a_keyword(command, line_of):
    function = function_of(command)
    required = {
        name: "x" for name, p in inspect.signature(function).parameters.items()
        if name == "data" or p.default is p.empty
        and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
    for flag, entry in COMMANDS[command].items():
        assert entry["type"] in SAMPLES, f"--{flag} is of a new type"
        value, texts = SAMPLES[entry["type"]]
        if entry["takes"] == "file" and isinstance(value, list):
            value = texts = [os.path.abspath(name) for name in value]
        given = {keyword_of(flag): value}
        if flag in FORMATS:
            line = line_of(tenor.run, command, **given)
        else:
            shared = {"out": "x"} if flag in ("slurm", "shard") else {}
            line = line_of(function, **{**required, **shared, **given})
        assert line[0] in (command.split()[0], command == "demo" and "fit")
        assert [word for word in line if word.startswith(f"--{flag}=")] == [
            f"--{flag}={text}" for text in texts], f"--{flag} is out of reach"


@pytest.mark.parametrize("command", COMMANDS)
def test_every_typed_keyword_is_a_flag(command):
    parameters = inspect.signature(function_of(command)).parameters.values()
    typed = {p.name for p in parameters if p.kind == p.KEYWORD_ONLY}
    assert typed <= set(map(keyword_of, COMMANDS[command]))


def test_demo_can_stand_on_fit():
    assert set(COMMANDS["demo"]) - FORMATS <= set(COMMANDS["fit"])


@pytest.mark.parametrize("given, want", [
    ({"fix": {"lambda": 0.5, "a": 1}}, ["lambda=0.5", "a=1"]),
    ({"fix": pd.Series({"lambda": 0.5})}, ["lambda=0.5"]),
    ({"set": {"correlated": True}}, ["correlated=true"]),
    ({"columns": ["date", "3M"]}, ["date,3M"]),
    ({"columns": {"GT2": "2Y", "GT5": "5Y"}}, ["GT2=2Y,GT5=5Y"]),
    ({"maturities": np.array([0.25, 10])}, ["0.25", "10"]),
    ({"from_": pd.Timestamp("2001-02-03 12:00")}, ["2001-02-03"]),
    ({"to": pd.Period("2001-02")}, ["2001-02"]),
    ({"joint": False}, ["false"]),
])
def test_values(given, want):
    assert list(_call.flags_of("fit", given).values()) == [want]


@pytest.mark.parametrize("given, message", [
    ({"horizon": ["1Y", "2Y"]}, "1Y,2Y"),
    ({"maturities": []}, "empty"),
    ({"pahts": 5}, "unknown flag: --pahts.* nearest is paths"),
    ({"csv": True}, "tenor.run"),
])
def test_bad_keywords_are_refused(fit, given, message):
    with pytest.raises(tenor.InputError, match=message):
        fit.simulate(**given)
