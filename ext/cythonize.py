"""Translate kernel.pyx into C that links without Python: `python cythonize.py OUTPUT.c`.

Cython passes a failure up as -1, which is all that the kernel needs. On the way it also takes the GIL to add a line to
a traceback, and it lets go of the GIL around `prange`. Those statements are cut out here.
"""

import re
import subprocess
import sys
from pathlib import Path

EXT = Path(__file__).resolve().parent
DIRECTIVES = "boundscheck=False,wraparound=False,cdivision=True,emit_code_comments=False"

# Markers and names of Cython's own, which is why pyproject.toml pins its version.
OUR_CODE = re.compile(r"Code section: module_code #.*?Code section: module_exttypes #", re.DOTALL)
PYTHON_STATEMENT = re.compile(r"^.*(GILState_|__Pyx_AddTraceback|UnknownThread|__Pyx_FastGIL_).*;$", re.MULTILINE)
PYTHON_NAME = re.compile(r"\b(?:__Pyx_|_?Py(?!_ssize_t)[A-Z_])\w+")
MODULE_ENTRY = "__Pyx_PyMODINIT_FUNC PyInit_kernel"


def without_python(code: str) -> str:
    found = OUR_CODE.search(code)
    if found is None or MODULE_ENTRY not in code:
        sys.exit("this Cython lays its output out differently; install the version that pyproject.toml names")
    ours = PYTHON_STATEMENT.sub("", found[0])
    if names := sorted(set(PYTHON_NAME.findall(ours))):
        sys.exit(f"the kernel needs Python for {', '.join(names)}; see the top of kernel.pyx for what it may not use")
    # Nothing else leads to the module's set-up, so the compiler drops all of it.
    return code.replace(found[0], ours).replace(MODULE_ENTRY, "CYTHON_UNUSED static PyObject *PyInit_kernel")


def main(output: Path) -> None:
    raw = output.with_name(f"{output.stem}_with_python.c")
    cython = [sys.executable, "-m", "cython", "-3", "--fast-fail", "-I", ".", "-I", "include", "-X", DIRECTIVES]
    if subprocess.run([*cython, "-o", str(raw), "kernel.pyx"], cwd=EXT).returncode:
        sys.exit(1)
    output.write_text(without_python(raw.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
