"""Long work shows progress, and no process outlives its caller."""

import importlib.resources
import os
import pathlib
import signal
import subprocess
import sys
import time

import pytest

ENDLESS = """
import tenor
yields = tenor.demo_yields()
tenor.study(tenor.fit("vasicek:1", yields), like=yields, replications=100000)
"""


def marked(mark):
    """The names of the living processes that inherited a variable."""
    names = {}
    for folder in pathlib.Path("/proc").glob("[0-9]*"):
        try:
            if mark.encode() in (folder / "environ").read_bytes():
                names[int(folder.name)] = (folder / "comm").read_text().strip()
        except OSError:
            pass
    return names


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("blow", ["SIGINT", "SIGKILL"])
def test_progress_and_no_process_left(blow, tmp_path):
    mark = f"TMPDIR={tmp_path}"
    python = subprocess.Popen(
        [sys.executable, "-c", ENDLESS], stderr=subprocess.PIPE, text=True,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        # A shell's background job would ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    try:
        assert any("/100000" in line for line in python.stderr)
        assert "tenor" in marked(mark).values()
        python.send_signal(getattr(signal, blow))
        complaint = python.communicate(timeout=60)[1]
    finally:
        python.kill()
    if blow == "SIGINT":
        assert complaint.rstrip().endswith("KeyboardInterrupt")
        assert list(tmp_path.iterdir()) == []
    deadline = time.monotonic() + 30 * (blow == "SIGKILL")
    while marked(mark) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert marked(mark) == {}


@pytest.mark.skipif("TENOR_BINARY" in os.environ, reason="it needs the wheel")
def test_the_wheel_has_the_command_and_the_notices():
    script = pathlib.Path(sys.executable).with_name("tenor")
    assert "afns:0" in subprocess.check_output([script, "models"], text=True)
    notices = importlib.resources.files("tenor") / "THIRD_PARTY_NOTICES.txt"
    assert "gonum.org/v1/gonum v" in notices.read_text(encoding="utf-8")
