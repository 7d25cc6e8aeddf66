"""Answers the macros of `sql/`. `answering.py` does, for either transport: `udfs.py` or `worker.py`."""
