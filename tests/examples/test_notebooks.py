"""The notebooks and the quickstart run as they are, and the notebooks also on files of the user's own."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from files.feeds import files_of
from files.test_formats import zipped
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"

# For each notebook: what it must find in its own data, a user's files, and what it must find in those.
CASES = {
    "outbreak": (
        "assert 0 < suspects.height <= reaching_all(windows=windows) < reaching_all()\n"
        "assert plans['greedy']['reached'][-1] <= plans['degree']['reached'][-1] < at_risk.height\n"
        "assert mean_sizes['greedy'] < mean_sizes['nobody']",
        {
            "stays.csv": b"vertex,place,time,end_time\nann,A,2025-03-01,2025-03-04\nbob,A,2025-03-02,2025-03-03\n"
            b"bob,B,2025-03-06,2025-03-07\ncat,B,2025-03-07,2025-03-14\neve,B,2025-03-11,2025-03-20\n"
            b"dan,A,2025-03-04,2025-03-09\n",
            "cases.csv": b"vertex,onset,isolated\ndan,2025-03-08,2025-03-09\neve,2025-03-15,\n",
        },
        "assert suspects['source'].sort().to_list() == ['ann', 'bob']",
    ),
    "money": (
        "assert list(longest.fetchnumpy()['dst'] - 10_000) == [412, 95, 1630, 808, 1201, 56]\n"
        "assert con.sql('SELECT dst FROM rings ORDER BY amount DESC LIMIT 4').fetchall() "
        "== [(11500,), (10271,), (10940,), (10033,)]",
        {
            "payments.csv": b"sender,recipient,time,amount\n"
            b"ann,bob,2024-05-01 09:00,1000\nbob,cat,2024-05-01 15:00,990\ncat,dan,2024-05-01 20:00,950\n"
            b"dan,eve,2024-05-04 09:00,900\n"
        },
        "assert list(longest.fetchnumpy()['dst']) == ['bob', 'cat', 'dan']",
    ),
    "timetable": (
        "assert f\"{reached['arrival'].max():%R}\" == '08:54' and 'Castle' not in reached['vertex']",
        {"feed.zip": zipped(files_of())},
        "assert reached.select('vertex', 'hops').rows() == [('1e5', 2), ('NA', 1)]",
    ),
}
MARKED_LINE = re.compile(r"^(\w+) = .*  # Your own: (.*)$", re.MULTILINE)


@pytest.fixture(autouse=True)
def private_jupyter_folders(tmp_path, monkeypatch):
    """Without the user's own kernels in sight, "python3" is the interpreter that runs the tests."""
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebook_as_it_is_and_with_its_marked_lines_changed(path, tmp_path):
    check, files, own_check = CASES[path.stem]
    notebook, changed = (nbformat.read(path, as_version=4) for _ in range(2))
    assert not any(cell.get("outputs") for cell in notebook.cells), "clear the outputs before committing"
    for cell in changed.cells:
        cell.source = MARKED_LINE.sub(r"\1 = \2", cell.source)
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)

    # Starting a kernel takes longer than a notebook does, so both runs share one, with its names cleared between.
    own_cells = [new_code_cell(cell.source) for cell in changed.cells if cell.cell_type == "code"]
    notebook.cells += [new_code_cell(check), new_code_cell("%reset -f"), *own_cells, new_code_cell(own_check)]
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()

    for cell in notebook.cells:
        assert [output.text for output in cell.get("outputs", []) if output.get("name") == "stderr"] == []
        if "rp.plot." in cell.source:
            assert "vega" in str(cell.outputs[-1].data)


def test_quickstart_needs_no_extra(tmp_path):
    without_extras = "import runpy, sys; sys.modules.update(altair=None, pandas=None, distributed=None)"
    script = f"{without_extras}; runpy.run_path({str(EXAMPLES / 'quickstart.py')!r})"
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", script], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "Paths reach 29 people. Walks, which may infect someone twice, claim 40." in done.stdout
    assert sum(map(int, re.findall(r"│ (?:patient|nurse|doctor) +│ +(\d+)", done.stdout))) == 29
