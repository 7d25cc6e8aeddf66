"""Speed and memory, as ratios measured side by side. Run `python -m benchmarks --help` in the repository's root."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# The checkout's package folder has no compiled kernel, and would shadow the installed one.
sys.path[:] = [entry for entry in sys.path if Path(entry or ".").resolve() != ROOT]
