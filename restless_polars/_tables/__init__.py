"""Anything that holds rows, as Polars frames and columns; and frames as files."""
