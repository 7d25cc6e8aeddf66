"""Make a Linux wheel self-contained: `python scripts/repair_wheel.py WHEEL FOLDER`. It needs auditwheel and wheel.

auditwheel rewrites the DuckDB extension to use the wheel's own OpenMP, so its footer has to be put back at the end.
"""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

EXTENSION = "restless_polars/_kernel/restless.duckdb_extension"
FOOTER_BYTES = 512


def run(*module: object) -> None:
    subprocess.run([sys.executable, "-m", *map(str, module)], check=True)


def main(wheel: Path, folder: Path) -> None:
    with zipfile.ZipFile(wheel) as contents:
        footer = contents.read(EXTENSION)[-FOOTER_BYTES:]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        run("auditwheel", "repair", "--wheel-dir", scratch, wheel)
        run("wheel", "unpack", "--dest", scratch / "unpacked", *scratch.glob("*.whl"))
        (unpacked,) = (scratch / "unpacked").iterdir()
        with (unpacked / EXTENSION).open("ab") as extension:
            extension.write(footer)
        folder.mkdir(parents=True, exist_ok=True)
        run("wheel", "pack", "--dest-dir", folder, unpacked)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
