"""The notebooks and the quickstart run as they are, and the notebooks also on a file of the user's own."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"

# For each notebook: what it must find in its own data, a user's file, and what it must find in that.
CASES = {
    "outbreak": (
        "assert 0 < plans['greedy']['reached'][-1] <= plans['degree']['reached'][-1] < at_risk.height",
        "from,to,timestamp\n1,2,0\n2,3,200\n3,4,400\n4,5,2000\n",
        "assert at_risk['vertex'].to_list() == [2, 3, 4] and plans['greedy']['vertex'][0] == 2",
    ),
    "money": (
        "assert list(longest.fetchnumpy()['dst'] - 10_000) == [412, 95, 1630, 808, 1201, 56]\n"
        "assert con.sql('SELECT dst FROM rings ORDER BY amount DESC LIMIT 4').fetchall() "
        "== [(11500,), (10271,), (10940,), (10033,)]",
        "sender,recipient,time,amount\n"
        "ann,bob,2024-05-01 09:00,1000\nbob,cat,2024-05-01 15:00,990\ncat,dan,2024-05-01 20:00,950\n"
        "dan,eve,2024-05-04 09:00,900\n",
        "assert list(longest.fetchnumpy()['dst']) == ['bob', 'cat', 'dan']",
    ),
    "timetable": (
        "assert str(reached['arrival'].max()) == '2025-03-03 08:54:00' and 'Castle' not in reached['vertex']",
        "from,to,departure,arrival,trip\n"
        "A,B,2024-05-01 08:05,2024-05-01 08:10,t1\nB,C,2024-05-01 08:10,2024-05-01 08:15,t1\n"
        "C,D,2024-05-01 08:16,2024-05-01 08:20,t2\nC,E,2024-05-01 08:20,2024-05-01 08:30,t3\n"
        "C,F,2024-05-01 08:40,2024-05-01 08:50,t4\n",
        "assert reached.select('vertex', 'hops').rows() == [('B', 1), ('C', 1), ('E', 2)]",
    ),
}
MARKED_LINE = re.compile(r'^(\w+) = .*  # Your own: (.*?"(.*?)".*)$', re.MULTILINE)


@pytest.fixture(autouse=True)
def private_jupyter_folders(tmp_path, monkeypatch):
    """Without the user's own kernels in sight, "python3" is the interpreter that runs the tests."""
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebook_as_it_is_and_with_one_line_changed(path, tmp_path):
    check, content, own_check = CASES[path.stem]
    notebook, changed = (nbformat.read(path, as_version=4) for _ in range(2))
    assert not any(cell.get("outputs") for cell in notebook.cells), "clear the outputs before committing"
    ((cell, line),) = [(cell, line) for cell in changed.cells for line in MARKED_LINE.finditer(cell.source)]
    cell.source = cell.source.replace(line[0], f"{line[1]} = {line[2]}")
    (tmp_path / line[3]).write_text(content)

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
