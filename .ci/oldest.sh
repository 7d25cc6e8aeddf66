# An sdist, built into a self-contained wheel, installed without a compiler beside the lowest declared dependencies.
. .ci/common.sh
uv build -q -p python3 --out-dir "$work/dist"
auditwheel repair --wheel-dir "$work/wheel" "$work"/dist/*.whl >"$work/repair.log" 2>&1 || { cat "$work/repair.log"; exit 1; }
python3 -m zipfile -l "$work"/wheel/*.whl | grep libgomp

uv venv -q -p python3 "$work/env"
uv pip install -q -p "$work/env" --resolution lowest-direct --only-binary :all: -r pyproject.toml
CC=false uv pip install -q -p "$work/env" "$work"/wheel/*.whl pytest pytest-xdist hypothesis pandas duckdb-cli
"$work/env/bin/restless" --version
"$work/env/bin/python" -I -c 'import restless_polars as rp; rp.show_versions()'
run_example
# Without the slow tests whose subject is our own logic, or the worker's process: the same in any version.
run_tests -n 2 --dist loadfile tests/sql tests/files tests/core tests/defaults -k 'not (shared_memory and python)' \
    --ignore=tests/core/test_{executors,process}.py --ignore=tests/sql/test_{real_data,worker}.py \
    --deselect=tests/sql/test_{lateral,indexes}.py::test_every_verb \
    --deselect=tests/sql/test_lateral.py::test_answers_of_many_frames \
    --deselect=tests/sql/test_indexes.py::test_mistakes \
    --deselect=tests/sql/test_parity.py::test_mixes_of_options \
    --deselect=tests/sql/test_streaming.py::test_{duckdbs_number_of_threads,the_readers_own_time,nothing_is_left}
