# An sdist, built into a self-contained wheel, installed without a compiler beside the lowest declared dependencies.
. .ci/common.sh
uv build -q -p python3 --out-dir "$work/dist"
auditwheel repair --wheel-dir "$work/wheel" "$work"/dist/*.whl >"$work/repair.log" 2>&1 || { cat "$work/repair.log"; exit 1; }
python3 -m zipfile -l "$work"/wheel/*.whl | grep libgomp

uv venv -q -p python3 "$work/env"
uv pip install -q -p "$work/env" --resolution lowest-direct --only-binary :all: -r pyproject.toml
CC=false uv pip install -q -p "$work/env" "$work"/wheel/*.whl pytest hypothesis pandas duckdb-cli
"$work/env/bin/restless" --version
"$work/env/bin/python" -I -c 'import restless_polars as rp; rp.show_versions()'
run_example
run_tests tests/sql tests/files tests/core --ignore tests/core/test_executors.py --ignore tests/core/test_process.py
