"""One file for each verb, with its own options, its columns and how it runs. `catalog.py` lists them."""
