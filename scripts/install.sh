# Sourced by the other scripts: installs the checkout into .venv, with the extras in $extras.
cd "$(dirname "$0")/.."
[ -x .venv/bin/python ] || "${PYTHON:-python3}" -m venv .venv
echo "Building restless-polars into .venv, which takes a minute or two" >&2
.venv/bin/python -m pip install --quiet --no-compile --disable-pip-version-check ".${extras:-}"
