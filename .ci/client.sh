# The kernel's C client, which links no Python: as it ships, and under AddressSanitizer, LeakSanitizer and UBSan.
# Under those, the header is fuzzed too.
. .ci/common.sh
uv venv -q -p python3 "$work/env"
uv pip install -q -p "$work/env" cmake ninja "$(grep -o 'cython==[0-9.]*' pyproject.toml)"
export PATH="$work/env/bin:$PATH"
for option in CMAKE_BUILD_TYPE=Release RESTLESS_SANITIZE=ON; do
    build="$work/${option%=*}"
    cmake -S . -B "$build" -G Ninja -DPython_EXECUTABLE="$work/env/bin/python" -DRESTLESS_EXTENSION=OFF "-D$option" >/dev/null
    cmake --build "$build" --target client fuzz_header >"$work/log" || { cat "$work/log"; exit 1; }
    "$build/client"
done
"$work/RESTLESS_SANITIZE/fuzz_header" 1000 0
