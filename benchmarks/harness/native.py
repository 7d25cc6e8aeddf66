"""Small C programs of the benchmarks' own, compiled for this CPU when they are needed."""

from __future__ import annotations

import ctypes
import os
import shlex
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from .settings import Skip


@cache
def library(source: Path) -> ctypes.CDLL:
    compiler = shlex.split(os.environ.get("CC", "cc"))
    if shutil.which(compiler[0]) is None:
        raise Skip(f"{source.name} needs a C compiler; name one in CC")
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "library.so"
        command = [*compiler, "-O3", "-march=native", "-shared", "-fPIC", str(source), "-o", str(target)]
        if (done := subprocess.run(command, capture_output=True, text=True)).returncode:
            raise Skip(f"{source.name} does not compile here: {done.stderr.strip()[:200]}")
        return ctypes.CDLL(str(target))
