"""The ways in: Polars, DuckDB and the command line. They depend on the core, never on each other."""
