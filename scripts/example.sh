#!/bin/sh
# Builds the package and runs the example.
set -eu
. "$(dirname "$0")/install.sh"
exec .venv/bin/python examples/quickstart.py
