#!/bin/sh
# Builds the package and runs the tests. Arguments go to pytest.
set -eu
extras="[test]"
. "$(dirname "$0")/install.sh"
exec .venv/bin/pytest "$@"
