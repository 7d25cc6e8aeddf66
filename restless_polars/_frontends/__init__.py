"""The ways in: Polars, DuckDB and the command line. Only `restless sql` uses another of them."""
