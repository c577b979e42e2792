"""Puts tenor, its plugins and their libraries' licences in the wheel."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

TAGS = {
    "linux/amd64": "manylinux2014_x86_64",
    "linux/arm64": "manylinux2014_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
}


class Programs(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if shutil.which("go") is None:
            raise RuntimeError("building tenor needs Go on the path; "
                               "install Go, or install a wheel of tenor")
        checkout = Path(self.root).parent
        platform = "/".join(subprocess.check_output(
            ["go", "env", "GOOS", "GOARCH"], text=True).split())
        if platform not in TAGS:
            raise RuntimeError(f"there is no wheel for {platform}; "
                               f"choose from {', '.join(TAGS)}")
        self.stage = tempfile.TemporaryDirectory(prefix="tenor-wheel-")
        # The builder itself must run on this machine, whatever the target.
        subprocess.run(
            ["go", "run", "./internal/cmd/dist", "-unpacked",
             "-out", self.stage.name, platform],
            cwd=checkout, check=True,
            env={**os.environ, "GOOS": "", "GOARCH": "", "CGO_ENABLED": "0"})
        for path in Path(self.stage.name).iterdir():
            folder = "tenor" if path.suffix == ".txt" else "tenor/bin"
            build_data["force_include"][str(path)] = f"{folder}/{path.name}"
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + TAGS[platform]

    def finalize(self, version: str, build_data: dict[str, Any],
                 artifact_path: str) -> None:
        self.stage.cleanup()
        os.chmod(artifact_path, 0o644)  # older hatchlings leave it private
