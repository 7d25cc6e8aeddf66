# The newest Python at hand, installed from a git URL, and built without OpenMP.
. .ci/common.sh
if command -v micromamba >/dev/null; then
    micromamba create -q -y -p "$work/python" -c conda-forge "python=3.15" >/dev/null
    uv venv -q -p "$work/python/bin/python" "$work/env"
else
    uv venv -q -p "$(uv python list --only-installed | awk 'NR == 1 { print $2 }')" "$work/env"
fi
SKBUILD_CMAKE_DEFINE=RESTLESS_OPENMP=OFF \
    uv pip install -q -p "$work/env" --refresh-package restless-polars "git+file://$root" pytest hypothesis pandas duckdb-cli
"$work/env/bin/python" -I -c 'import restless_polars as rp; rp.show_versions()' | tee "$work/versions"
grep -q 'OpenMP: *no' "$work/versions"
run_example
run_tests tests/core/test_surface.py tests/answers/test_worked_cases.py tests/answers/test_invariance.py \
    tests/sql/test_cases.py tests/sql/test_clients.py
