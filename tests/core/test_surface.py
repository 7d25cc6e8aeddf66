"""Holds signatures, editors' types and the manual to the options' one home."""

import inspect
import re
import subprocess
import sys
import typing
from dataclasses import fields
from pathlib import Path

import pytest

import restless_polars as rp
from core.samples import CHAIN
from restless_polars._ext import sieve
from restless_polars._query.options import OPTIONS, REQUIRED, VERBS, options_of
from restless_polars._query.query import Query, Table
from restless_polars._query.verbs import Verbs


@pytest.mark.parametrize("verb", VERBS)
def test_editors_see_the_options_of_each_verb(verb):
    hints = typing.get_type_hints(getattr(Verbs, verb))
    keywords = typing.get_type_hints(typing.get_args(hints["options"])[0])
    assert {VERBS[verb].subject, *keywords} == options_of(verb).keys()
    assert VERBS[verb].subject in hints
    for name, option in options_of(verb).items():
        if option.choices:
            assert typing.get_args(keywords[name]) == option.choices


@pytest.mark.parametrize("verb", VERBS)
def test_help_shows_the_options_of_each_verb(verb):
    on_tables, on_graphs = getattr(CHAIN.restless, verb), getattr(rp.Graph(CHAIN), verb)
    parameters = inspect.signature(on_tables).parameters
    assert parameters.keys() == options_of(verb).keys()
    assert parameters.keys() - inspect.signature(on_graphs).parameters.keys() == {field.name for field in fields(Table)}
    for name, option in options_of(verb).items():
        assert parameters[name].default == (inspect.Parameter.empty if option.default is REQUIRED else option.default)
        assert option.help in " ".join(on_tables.__doc__.split())


def test_each_option_has_one_field():
    assert sorted(field.name for field in (*fields(Table), *fields(Query))) == sorted(["verb", *OPTIONS])


def test_the_manual_lists_each_option_once_with_its_default_and_choices():
    manual = (Path(__file__).parents[2] / "docs" / "rule.md").read_text().partition("## Options")[2]
    rows = re.findall(r"^\| `(\w+)` \| (.*?) \| (.*) \|$", manual, re.MULTILINE)
    assert sorted(name for name, _, _ in rows) == sorted(OPTIONS)
    for name, default, meaning in rows:
        option = OPTIONS[name]
        assert default == ("required" if option.default is REQUIRED else f"`{option.default!r}`".replace("'", '"'))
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
    (tmp_path / "restless_polars" / "_ext").mkdir(parents=True)
    (tmp_path / "restless_polars" / "__init__.py").write_text(Path(rp.__file__).read_text())
    command = [sys.executable, "-S", "-c", "import restless_polars"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "ImportError" in run.stderr
    assert "hides the installed package" in run.stderr


def test_the_back_end_can_be_forced(monkeypatch, capsys):
    monkeypatch.delenv("RESTLESS_POLARS_BACKEND", raising=False)
    rp.show_versions()
    assert f"back end:  {sieve.backends()[0]} " in capsys.readouterr().out
    monkeypatch.setenv("RESTLESS_POLARS_BACKEND", "portable")
    rp.show_versions()
    assert "back end:  portable " in capsys.readouterr().out
    monkeypatch.setenv("RESTLESS_POLARS_BACKEND", "abacus")
    for call in (rp.show_versions, lambda: CHAIN.restless.reach(max_wait=2)):
        with pytest.raises(rp.InputError, match=r"'abacus'.*portable"):
            call()
