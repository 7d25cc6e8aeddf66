# Sourced by each job. Its argument is an empty place to work, outside the checkout.
set -euo pipefail
root=$PWD
work=$1
mkdir -p "$work"
echo "== $(basename "$0" .sh), from $(date +%T)"
trap 'echo "== took $SECONDS s"' EXIT
export SKBUILD_CMAKE_BUILD_TYPE=None  # The README's command tests the optimised build, which takes twice as long.

run_example() { (cd "$work" && cp "$root/examples/quickstart.py" . && env/bin/python quickstart.py >/dev/null); }
run_tests() { "$work/env/bin/pytest" -q -p no:cacheprovider --hypothesis-profile=brief --basetemp "$work/tmp" "$@"; }
