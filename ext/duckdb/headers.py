"""Fetch the headers of DuckDB's C API from its source distribution: `python headers.py FOLDER`.

Those of the oldest stable version cannot lead to a function that a later DuckDB lacks.

Only an installer knows the user's index, proxy and certificates, but neither pip nor uv downloads a source distribution
without starting its build. So they get an empty environment, in which the build backend, setuptools, is ours. It takes
the headers from the unpacked sources, and ends the build before any of their code has run.
"""

import importlib.util
import os
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

REQUIREMENT = "duckdb==1.2.0 --hash=sha256:a5ce81828e6d1c3f06836d3bda38eef8355765f08ad5ce239abd6f56934dd1f8"
NAMES = ("duckdb.h", "duckdb_extension.h")
BACKEND = """
import shutil
for name in {names!r}:
    shutil.copyfile("duckdb_build/src/include/" + name, {folder!r} + "/" + name)
raise SystemExit(1)
"""
# What the user has pinned or added is for their own environment. A blank overrides pip's files too.
PIP_LISTS = ("PIP_CONSTRAINT", "PIP_BUILD_CONSTRAINT", "PIP_REQUIREMENT")
LEFT_OUT = ("UV_CONSTRAINT", "UV_BUILD_CONSTRAINT", "UV_OVERRIDE", "UV_EXCLUDE", "PYTHONPATH")


def installers(python: Path) -> list[list[str | Path]]:
    """uv names itself to the builds that it runs."""
    found: list[list[str | Path]] = []
    if uv := os.environ.get("UV"):
        found.append([uv, "pip", "install", "--no-cache", "--python", python])
    if (pip := importlib.util.find_spec("pip")) and pip.origin:
        found.append([python, Path(pip.origin).parent, "--python", python, "download", "--no-cache-dir"])
    return found


def fetch(requirement: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    environment = {name: value for name, value in os.environ.items() if name not in LEFT_OUT}
    environment |= dict.fromkeys(PIP_LISTS, " ")
    said = []
    with tempfile.TemporaryDirectory() as scratch:
        venv.create(scratch, symlinks=True)
        Path(scratch, "pip.conf").symlink_to(Path(sys.prefix, "pip.conf"))
        packages = Path(sysconfig.get_path("purelib", "venv", {"base": scratch}))
        (packages / "setuptools.py").write_text(BACKEND.format(names=NAMES, folder=str(folder.resolve())), "utf-8")
        (wanted := Path(scratch, "wanted.txt")).write_text(requirement)
        options = ["--no-deps", "--no-binary=duckdb", "--no-build-isolation", "--require-hashes", "-r", wanted]
        for installer in installers(Path(scratch, "bin", "python")):
            done = subprocess.run([*installer, *options], cwd=scratch, env=environment, capture_output=True)
            if all((folder / name).exists() for name in NAMES):
                return
            said.append(os.fsdecode(done.stdout + done.stderr))
    sys.exit("\n".join(said) or "neither pip nor uv is at hand")


if __name__ == "__main__":
    fetch(REQUIREMENT, Path(sys.argv[1]))
