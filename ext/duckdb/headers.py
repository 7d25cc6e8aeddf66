"""Fetch the headers of DuckDB's C API from its source distribution: `python headers.py VERSION FOLDER`.

Those of the oldest stable version cannot lead to a function that a later DuckDB lacks.
"""

import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

NAMES = ("duckdb.h", "duckdb_extension.h")


def main(version: str, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        # pip knows the user's index, proxy and certificates.
        download = [
            sys.executable,
            "-m",
            "pip",
            "download",
            "-q",
            "--no-deps",
            "--no-binary=duckdb",
            f"--dest={scratch}",
        ]
        subprocess.run([*download, f"duckdb=={version}"], check=True)
        folder.mkdir(parents=True, exist_ok=True)
        with tarfile.open(next(Path(scratch).glob("*.tar.gz"))) as sources:
            for name in NAMES:
                header = sources.extractfile(f"duckdb-{version}/duckdb_build/src/include/{name}")
                assert header is not None
                (folder / name).write_bytes(header.read())


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
