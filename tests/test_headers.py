"""The build's fetching of DuckDB's headers, from an index in a folder."""

import hashlib
import importlib.util
import runpy
import shutil
import tarfile
from pathlib import Path

import pytest

HEADERS = runpy.run_path(str(Path(__file__).parents[1] / "ext/duckdb/headers.py"))


@pytest.fixture
def digest(tmp_path):
    """Of the index's only file. Its setup.py would leave the file `ran`."""
    files = {
        "pyproject.toml": '[build-system]\nrequires = ["setuptools"]\nbuild-backend = "setuptools.build_meta"',
        "setup.py": f"open({str(tmp_path / 'ran')!r}, 'w')",
        **{f"duckdb_build/src/include/{name}": f"// {name}" for name in HEADERS["NAMES"]},
    }
    for name, text in files.items():
        (file := tmp_path / "sources" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    (page := tmp_path / "index/duckdb/index.html").parent.mkdir(parents=True)
    page.write_text('<!DOCTYPE html><a href="duckdb-1.2.0.tar.gz">duckdb-1.2.0.tar.gz</a>')
    with tarfile.open(file := page.with_name("duckdb-1.2.0.tar.gz"), "w:gz") as sources:
        sources.add(tmp_path / "sources", "duckdb-1.2.0")
    return hashlib.sha256(file.read_bytes()).hexdigest()


@pytest.fixture(params=["pip", "uv"])
def installer(request, tmp_path, monkeypatch):
    """Only it knows the index, and its user has pinned another DuckDB and wants no source distributions."""
    (pins := tmp_path / "pins.txt").write_text("duckdb==1.4.0")
    index = (tmp_path / "index").as_uri()
    (settings := tmp_path / "settings").write_text(
        f"[global]\nindex-url = {index}\nextra-index-url = {index}\nconstraint = {pins}\nonly-binary = :all:"
        if request.param == "pip"
        else f"index-url = '{index}'\n[pip]\nonly-binary = [':all:']"
    )
    if request.param == "pip":
        if not importlib.util.find_spec("pip"):
            pytest.skip("needs pip")
        monkeypatch.delenv("UV", raising=False)
        monkeypatch.setenv("PIP_INDEX_URL", index)
    else:
        monkeypatch.setenv("UV", shutil.which("uv") or pytest.skip("needs uv"))
        monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv(f"{request.param.upper()}_CONFIG_FILE", str(settings))
    for name in ("PIP_CONSTRAINT", "PIP_BUILD_CONSTRAINT", "UV_CONSTRAINT", "UV_OVERRIDE"):
        monkeypatch.setenv(name, str(pins))


def test_they_come_whatever_is_pinned_and_no_code_of_the_download_runs(tmp_path, digest, installer):
    HEADERS["fetch"](f"duckdb==1.2.0 --hash=sha256:{digest}", tmp_path / "include")
    assert (tmp_path / "include/duckdb.h").read_text() == "// duckdb.h"
    assert not (tmp_path / "ran").exists()


def test_another_file_under_that_name_is_refused(tmp_path, digest, installer):
    with pytest.raises(SystemExit, match=digest):
        HEADERS["fetch"](HEADERS["REQUIREMENT"], tmp_path / "include")
    assert list((tmp_path / "include").iterdir()) == []
