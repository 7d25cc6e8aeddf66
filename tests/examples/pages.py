"""Run the code blocks of a Markdown page, top to bottom, in one namespace and the current directory.

- `python`: a script whose last expression is printed, as in a notebook, or a doctest if it starts with `>>>`.
- `sql`: runs on the page's `con`, or else on a fresh registered connection, and prints its last result.
- `text`, straight after either of those: its output. `...` matches anything, and all whitespace is equal.
- `console`: `$ restless` lines and simple file commands run in bash. Lines under a command are its output.
- any language with `title="NAME"`: written to that file.
"""

import ast
import contextlib
import doctest
import io
import re
import shlex
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

import duckdb

import restless_polars as rp

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
FENCE = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^\1```[ ]*$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:[^\n]*\\\n)*[^\n]*)\n(.*?)(?=^\$ |\Z)", re.MULTILINE | re.DOTALL)
RUNNABLE = re.compile(r"(\w+=\S+ +)*(restless|cat|head|printf|echo)\b")


@dataclass
class Block:
    language: str
    code: str
    line: int
    file: str | None
    output: str | None = None


def blocks_of(page):
    blocks, end = [], 0
    for match in FENCE.finditer(page):
        _, language, attributes, code = match.groups()
        title = re.search(r'title="([^"]+)"', attributes)
        adjacent = blocks and blocks[-1].output is None and not page[end : match.start()].strip()
        if language == "text" and not title and adjacent and blocks[-1].language in ("python", "sql"):
            blocks[-1].output = textwrap.dedent(code)
        else:
            line = page.count("\n", 0, match.start()) + 1
            blocks.append(Block(language, textwrap.dedent(code), line, title and title[1]))
        end = match.end()
    return blocks


def run_page(page, name):
    namespace = {"__name__": "__main__"}
    for block in blocks_of(page):
        where = f"{name}:{block.line}"
        try:
            if block.file:
                Path(block.file).write_text(block.code, encoding="utf-8")
            elif block.language == "python" and block.code.startswith(">>>"):
                test = doctest.DocTestParser().get_doctest(block.code, {}, name, name, block.line)
                test.globs = namespace
                run_doctest(test)
            elif block.language == "python":
                compare(block.output, run_python(block, name, namespace))
            elif block.language == "sql":
                compare(block.output, run_sql(block.code, namespace))
            elif block.language == "console":
                run_console(block.code)
        except Exception as error:
            error.add_note(f"in the {block.language} block at {where}")
            raise


def run_doctest(test):
    report = []
    result = doctest.DocTestRunner(verbose=False, optionflags=FLAGS).run(test, out=report.append, clear_globs=False)
    if result.failed:
        raise AssertionError("".join(report))


def run_python(block, name, namespace):
    module = ast.increment_lineno(ast.parse(block.code), block.line)
    last = module.body.pop() if module.body and isinstance(module.body[-1], ast.Expr) else None
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(module, name, "exec"), namespace)
        if last and (value := eval(compile(ast.Expression(last.value), name, "eval"), namespace)) is not None:
            print(repr(value))
    return printed.getvalue()


def run_sql(code, namespace):
    if "con" not in namespace:
        namespace["con"] = duckdb.connect()
        rp.register(namespace["con"])
    # DuckDB looks for Python frames among the caller's variables, so the call is made from the page's namespace.
    return eval(f"'' if (_result := con.sql({code!r})) is None else str(_result)", namespace)


def run_console(session):
    prelude = f'set -o pipefail; restless() {{ {shlex.quote(sys.executable)} -m restless_polars "$@"; }}\n'
    for command, shown in COMMAND.findall(session):
        if not RUNNABLE.match(command):
            continue
        done = subprocess.run(
            ["bash", "-c", prelude + command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=120,
        )
        if (done.returncode != 0) != shown.startswith(("Error", "Usage")):
            raise AssertionError(f"`{command}` ended with status {done.returncode}:\n{done.stdout}")
        compare(shown if shown.strip() else None, done.stdout)


def compare(shown, printed):
    if shown is not None and not doctest.OutputChecker().check_output(shown, printed, FLAGS):
        raise AssertionError(f"the page shows\n{shown}\nbut the code prints\n{printed}")
