"""`python -m restless_polars` is the `restless` command."""

from restless_polars._frontends.cli import main

if __name__ == "__main__":
    main()
