"""The tenor command. It stands outside the package to start without pandas."""

import os
import sys


def packaged() -> str:
    """The path of the program that the wheel holds."""
    name = "tenor.exe" if sys.platform == "win32" else "tenor"
    return os.path.join(os.path.dirname(__file__), "tenor", "bin", name)


def main() -> None:
    command = [packaged(), *sys.argv[1:]]
    if sys.platform == "win32":
        import signal
        import subprocess
        # Ctrl-C reaches tenor too, which then saves its work and ends.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)
