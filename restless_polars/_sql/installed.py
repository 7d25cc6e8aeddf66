"""What the build installs beside the kernel: the text of `sql/`, and the DuckDB extension."""

from pathlib import Path

from .._errors import RestlessError
from .._kernel import binding

FOLDER = Path(binding.__file__).parent


def sql_text(name: str) -> str:
    return (FOLDER / "sql" / f"{name}.sql").read_text(encoding="utf-8")


def extension_path() -> Path:
    path = FOLDER / "restless.duckdb_extension"
    if not path.is_file():
        raise RestlessError(
            "this build has no DuckDB extension; install again on Linux, without RESTLESS_EXTENSION=OFF"
        )
    return path


def extension_stamp() -> str:
    """What the extension of this build calls itself."""
    return (FOLDER / "restless.stamp").read_text(encoding="utf-8")
