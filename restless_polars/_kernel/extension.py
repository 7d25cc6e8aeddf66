"""Where the native DuckDB extension is."""

from pathlib import Path

from .._errors import RestlessError
from . import binding


def extension_path() -> Path:
    path = Path(binding.__file__).with_name("restless.duckdb_extension")
    if not path.is_file():
        raise RestlessError("this build has no DuckDB extension; install again, without RESTLESS_EXTENSION=OFF")
    return path
