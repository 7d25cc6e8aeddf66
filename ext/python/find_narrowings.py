"""Fail if Cython's output narrows a number other than by `base/fitting.pxd`: `find_narrowings.py FILE.c CC FLAGS...`.

The compiler's `-Wconversion` finds them, in a copy that also shows it the kinds that it would pass over. What it
says of Cython's own helpers is left out, and the rest is given with its place in the kernel's source.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

KERNEL = Path(__file__).resolve().parent.parent
# A change of sign alone loses no bit.
WARNINGS = ["-Wconversion", "-Warith-conversion", "-Wno-sign-conversion"]
NARROWS = re.compile(r"(.+?):(\d+):\d+: warning: (.*) \[-W(?:(?:arith-|float-)?conversion|overflow)\]")
IN_FUNCTION = re.compile(r".+: In function '(\w+)':")
OUR_FUNCTION = re.compile(r"__pyx_p?f_")
PLACE = re.compile(r' */\* "(.+)":(\d+)$')

# Only statements, since the size of an array has to stay a constant.
CAST = re.compile(
    r"(?<![\w\[])\(\((u?int\d+_t|size_t|Py_ssize_t|int|long|short|char|__pyx_t_\d+[a-z]\w+)\)(?!__pyx_e_)"
)
ENUM = re.compile(r"enum __pyx_t_\w+\b(?! \{|;)")
LOOP = re.compile(r"for \((__pyx_t_\d+) = [^;]+; \1 <=? ([^;]+);")
LONG_TEMPORARY = re.compile(r"(?<=^  )(?:long|Py_ssize_t) (__pyx_t_\d+;)", re.MULTILINE)
STATEMENT_LINES = 6  # at most
# It goes last, so that a compiler that words its warnings otherwise cannot make this check pass in silence.
CANARY = '/* "canary":1\n */ static unsigned char __pyx_f_canary(unsigned number) { return number; }\n'


class Narrowing(NamedTuple):
    file: str
    line: int
    message: str


def laid_bare(code: str) -> str:
    """An enum becomes an int, a cast a call that takes its type, and a loop's bound is assigned to its counter."""
    return LOOP.sub(r"\1 = \2; \g<0>", CAST.sub(r"((\1 (*)(\1))0)(", ENUM.sub("int", code)))


def warnings_of(code: str, compiler: list[str]) -> set[Narrowing]:
    lines = (code + CANARY).split("\n")
    command = [*compiler, *WARNINGS, "-fsyntax-only", "-fno-diagnostics-show-caret", "-x", "c", "-"]
    english = os.environ | {"LC_ALL": "C"}
    run = subprocess.run(command, input="\n".join(lines), capture_output=True, text=True, env=english, check=False)
    found, function = set(), ""
    for line in run.stderr.splitlines():
        function = heading[1] if (heading := IN_FUNCTION.fullmatch(line)) else function
        if not (warning := NARROWS.fullmatch(line)):
            continue
        file, number, message = warning[1], int(warning[2]), re.sub(r"__pyx_t_\w+_", "", warning[3])
        if file == "<stdin>" and OUR_FUNCTION.match(function):
            file, number = next(place for before in lines[number - 1 :: -1] if (place := PLACE.match(before))).groups()
            found.add(Narrowing(file, int(number), message))
        elif file != "<stdin>" and KERNEL in Path(file).resolve().parents:
            found.add(Narrowing(file, number, message))
    canaries = {each for each in found if each.file == "canary"}
    if run.returncode or not canaries:
        errors = "\n".join(line for line in run.stderr.splitlines() if "error" in line)
        sys.exit(f"the check for narrowings cannot read this Cython or this compiler, which must be GCC\n{errors}")
    return found - canaries


def narrowings(code: str, compiler: list[str]) -> list[Narrowing]:
    """Cython keeps `n + 1` in a long, though C adds in the type of `n`. What fits a narrow temporary loses nothing."""
    code = laid_bare(code)
    found, truly_wide = warnings_of(code, compiler), warnings_of(LONG_TEMPORARY.sub(r"unsigned \1", code), compiler)
    near = {(each.file, each.line + gap) for each in truly_wide for gap in range(-STATEMENT_LINES, STATEMENT_LINES)}
    return sorted(each for each in found if (each.file, each.line) in near)


if __name__ == "__main__":
    if found := narrowings(Path(sys.argv[1]).read_text(encoding="utf-8"), sys.argv[2:]):
        places = [f"{file}:{line}: {message}" for file, line, message in found]
        sys.exit("\n".join([*places, "Widen the type, or show that the number fits with one of base/fitting.pxd."]))
