import os
import pathlib
import subprocess

import pytest

import tenor
from tenor._process import executable

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def yields():
    """Three years of simulated weekly yields, in percent."""
    return tenor.demo_yields().iloc[:160]


@pytest.fixture(scope="session")
def fit(yields):
    return tenor.fit("afns:0", yields)


@pytest.fixture(scope="session")
def command():
    """Runs the program as a person does, and gives its standard output."""
    def run(*args):
        return subprocess.run([executable(), *args], check=True, text=True,
                              stdout=subprocess.PIPE).stdout
    return run


@pytest.fixture(scope="session")
def public_data():
    if not os.environ.get("TENOR_DATA"):
        pytest.skip("TENOR_DATA is not set")
    return pathlib.Path(os.environ["TENOR_DATA"])
