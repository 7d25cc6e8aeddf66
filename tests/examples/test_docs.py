"""Every example in the README, the manual and the docstrings runs, and prints what it shows."""

import doctest
import importlib
import re
from pathlib import Path

import duckdb
import polars as pl
import pytest

import restless_polars as rp
from examples.pages import run_doctest, run_page

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PACKAGE = Path(rp.__file__).parent
MODULES_WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in PACKAGE.rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


@pytest.fixture(autouse=True)
def clean_slate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pl.Config():
        yield


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page):
    run_page(page.read_text(encoding="utf-8"), str(page))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r'(?:\]\(|src=")(?!\w+:)([^)"#\s]+)', page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("name", MODULES_WITH_EXAMPLES)
def test_docstrings(name):
    found = doctest.DocTestFinder().find(importlib.import_module(name), globs={"pl": pl, "rp": rp, "duckdb": duckdb})
    assert any(test.examples for test in found), "doctest cannot find this module's examples"
    for test in found:
        run_doctest(test)


SOUND_PAGE = """
```csv title="edges.csv"
src,dst,time
a,b,1
```

```python
import polars as pl
edges = pl.read_csv("edges.csv")
edges.height + 1
```

```text
2
```

1. In a list:

   ```python
   >>> edges["src"][0]
   'a'
   ```

```sql
SELECT count(*) + 40 AS n FROM restless_reach('edges', max_wait := 1);
```
```text
... 41 ...
```

```console
$ pip install nothing
$ restless reach edges.csv \\
    --max-wait 1
source,vertex,arrival,hops
a,b,1,1
```
"""


def test_a_sound_page_passes():
    run_page(SOUND_PAGE, "page.md")


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("height + 1", "height + 2", "page shows"),
        ("'a'", "'b'", "Expected"),
        ("+ 40", "+ 50", "page shows"),
        ("a,b,1,1", "a,b,1,2", "page shows"),
        ("--max-wait", "--no-such-flag", "status"),
    ],
)
def test_a_false_page_fails(right, wrong, complaint):
    with pytest.raises(AssertionError, match=complaint):
        run_page(SOUND_PAGE.replace(right, wrong), "page.md")
