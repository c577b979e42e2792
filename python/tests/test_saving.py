import json
import pathlib

import pytest

import tenor


def test_a_users_own_file_of_the_same_name_stays(fit):
    own = pathlib.Path("run/input-yields.csv")
    own.parent.mkdir()
    own.write_text("mine")
    fit.save("run")
    fit.save("run")
    assert own.read_text() == "mine"
    assert len(list(own.parent.glob("input-*"))) == 2
    assert tenor.load("run").premia().equals(fit.premia())


@pytest.mark.parametrize("name, target", [
    ("book.toml", "book.toml"), ("run/fitted.csv", "run"),
    ("run/report.html", "run")])
def test_no_file_of_another_kind_is_replaced(fit, name, target):
    own = pathlib.Path(name)
    own.parent.mkdir(exist_ok=True)
    own.write_text("format = 1")
    with pytest.raises(tenor.InputError, match="must not"):
        fit.save(target)
    assert own.read_text() == "format = 1"


def test_a_fit_that_a_filter_has_updated_keeps_its_estimates(fit, command):
    fit.save("run")
    command("filter", "run", "run/input-yields.csv", "--to", "2001",
            "--out", "run")
    updated = tenor.load("run")
    assert updated.params.equals(fit.params)
    assert updated.json["fit"]["loglik"] == fit.loglik != updated.loglik
    assert json.loads(pathlib.Path("run/result.json").read_text())["peaks"]
