"""Holds signatures, editors' types and the manual to the declarations of verbs and options."""

import inspect
import re
import runpy
import subprocess
import sys
import typing
from dataclasses import fields
from pathlib import Path

import pytest

import restless_polars as rp
from core.samples import CHAIN
from restless_polars._kernel.binding import BACKENDS
from restless_polars._options.declaring import BY_NAME, REQUIRED
from restless_polars._options.query import Table
from restless_polars._verbs import typed
from restless_polars._verbs.catalog import OPTIONS, VERBS, options_of


@pytest.mark.parametrize("verb", VERBS)
def test_editors_see_the_options_of_each_verb(verb):
    keywords = typing.get_type_hints(getattr(typed, f"{VERBS[verb].__name__}Options"))
    assert {VERBS[verb].subject, *keywords} == options_of(verb).keys()
    for name, option in options_of(verb).items():
        if option.choices:
            assert typing.get_args(keywords[name]) == option.choices


@pytest.mark.parametrize("verb", VERBS)
def test_help_shows_the_options_of_each_verb(verb):
    on_tables, on_graphs = getattr(CHAIN.restless, verb), getattr(rp.Graph(CHAIN), verb)
    parameters = inspect.signature(on_tables).parameters
    assert parameters.keys() == options_of(verb).keys()
    of_the_table = {field.name for field in fields(Table)} & parameters.keys()
    assert parameters.keys() - inspect.signature(on_graphs).parameters.keys() == of_the_table
    for name, option in options_of(verb).items():
        default = BY_NAME if option.by_name else option.default
        assert parameters[name].default == (inspect.Parameter.empty if default is REQUIRED else default)
        assert option.help in " ".join(on_tables.__doc__.split())


def test_the_subject_goes_by_position_or_by_name_but_not_both():
    assert CHAIN.restless.origins(targets=[], max_wait=2).equals(CHAIN.restless.origins([], max_wait=2))
    for by_position, by_name in [(("a",), {"sources": "a"}), (("a", "b"), {})]:
        with pytest.raises(TypeError, match="takes `sources` once"):
            CHAIN.restless.reach(*by_position, **by_name, max_wait=2)


def test_the_generated_files_are_up_to_date(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "update_reference.py"))
    for file, text in script["files"]().items():
        assert file.read_text(encoding="utf-8") == text, "run `python scripts/update_reference.py`"


def test_the_manual_lists_each_option_once_with_its_default_and_choices():
    manual = (Path(__file__).parents[2] / "docs" / "rule.md").read_text().partition("## Options")[2]
    rows = re.findall(r"^\| `(\w+)` \| (.*?) \| (.*) \|$", manual, re.MULTILINE)
    assert sorted(name for name, _, _ in rows) == sorted(OPTIONS)
    for name, default, meaning in rows:
        option = OPTIONS[name]
        written = "required" if option.default is REQUIRED else f"`{option.default!r}`".replace("'", '"')
        assert default.startswith("[by name]") if option.by_name else default == written
        assert all(f'`"{choice}"`' in default + meaning for choice in option.choices)


def test_every_public_name_can_be_found():
    assert [name for name in dir(rp) if not name.startswith("_")] == sorted(rp.__all__)
    assert all(getattr(rp, name) for name in rp.__all__)
    assert not hasattr(rp, "nothing")


def test_a_query_imports_no_heavy_library(tmp_path):
    script = """
import sys, polars as pl, restless_polars as rp
rp.plot, rp.generate
pl.DataFrame({"src": ["a"], "dst": ["b"], "time": [1]}).restless.paths(max_wait=1)
print(*{"altair", "distributed", "duckdb", "pandas", "pyarrow", "tqdm"} & sys.modules.keys())
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).strip() == ""


def test_a_checkout_without_its_kernel_says_so(tmp_path):
    (tmp_path / "restless_polars" / "_kernel").mkdir(parents=True)
    (tmp_path / "restless_polars" / "__init__.py").write_text(Path(rp.__file__).read_text())
    command = [sys.executable, "-S", "-c", "import restless_polars"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "ImportError" in run.stderr
    assert "hides the installed package" in run.stderr


def test_the_back_end_can_be_forced(monkeypatch, capsys):
    monkeypatch.delenv("RESTLESS_POLARS_BACKEND", raising=False)
    rp.show_versions()
    assert f"back end:  {BACKENDS[0]} " in capsys.readouterr().out
    monkeypatch.setenv("RESTLESS_POLARS_BACKEND", "portable")
    rp.show_versions()
    assert "back end:  portable " in capsys.readouterr().out
    monkeypatch.setenv("RESTLESS_POLARS_BACKEND", "abacus")
    for call in (rp.show_versions, lambda: CHAIN.restless.reach(max_wait=2)):
        with pytest.raises(rp.InputError, match=r"'abacus'.*portable"):
            call()
