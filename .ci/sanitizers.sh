# The kernel's tests, and the extension's, under AddressSanitizer and UBSan, with the invariants checked.
. .ci/common.sh
uv venv -q -p python3 "$work/env"
SKBUILD_CMAKE_DEFINE=RESTLESS_SANITIZE=ON \
    uv pip install -q -p "$work/env" --refresh-package restless-polars . pytest hypothesis pandas
runtimes="$(cc -print-file-name=libasan.so) $(cc -print-file-name=libstdc++.so)"
# Python itself frees little at exit, so the fuzzer looks for leaks before then, and the tests count the kernel's blocks.
# GCC's runtime guesses where a loaded library's thread-local blocks are, and now and then crashes on a wrong guess.
LD_PRELOAD=$runtimes PYTHONMALLOC=malloc ASAN_OPTIONS=leak_check_at_exit=0:intercept_tls_get_addr=0 \
    "$work/env/bin/python" tests/kernel/fuzz_binding.py 2000
# DuckDB allocates so often that keeping a stack for each block would triple the time.
sanitized() { LD_PRELOAD=$runtimes ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0 run_tests --capture=sys "$@"; }
# The oracle takes most of the time of these, and judges the same cases in the main suite.
sanitized --unjudged tests/answers/test_{hard_instances,rules,time_limit,trees}.py
sanitized tests/answers/test_{large_sizes,total_time_limit}.py -k 'not (65586 or real_data)'
# The bridge knows no verb or option, so the tests that go through them all would show it nothing new.
# Of the walks' 24 seeds, those that begin with 1 are left out.
sanitized -k 'not (emulated or qemu or python or temporary or layouts or random_calls)' tests/kernel \
    tests/answers/test_{extreme_times,option_mixes,outbreaks}.py tests/core/test_outbreak_options.py \
    tests/sql/test_{indexes,lateral,parity,streaming,types,worker}.py \
    '--deselect=tests/kernel/test_many_walks.py::test_walks_together_equal_walks_alone[1' \
    --deselect=tests/answers/test_outbreaks.py::test_outcomes_match_their_exact_probabilities \
    --deselect=tests/sql/test_{lateral,indexes}.py::test_every_verb \
    --deselect=tests/sql/test_indexes.py::test_mistakes \
    --deselect=tests/sql/test_parity.py::test_mixes_of_options \
    --deselect=tests/sql/test_streaming.py::test_{duckdbs_number_of_threads,the_readers_own_time} \
    --deselect=tests/sql/test_worker.py::test_what_a_local_dask_cluster
