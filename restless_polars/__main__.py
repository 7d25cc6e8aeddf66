"""The `restless` command, which is also `python -m restless_polars`."""

import sys


def main() -> None:
    match sys.argv[1:]:
        case ["_worker", stamp]:  # as the DuckDB extension runs it, which should not wait for the readers to load
            from ._sql.worker import serve

            serve(stamp)
        case _:
            from ._frontends.cli import run

            run()


if __name__ == "__main__":
    main()
