import os
import sys
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, Phase, settings

ROOT = Path(__file__).resolve().parent.parent

# The checkout's package folder has no compiled kernel, and would shadow the installed one.
sys.path[:] = [entry for entry in sys.path if Path(entry or ".").resolve() != ROOT]

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile(
    "blunt", settings.get_profile("quick"), phases=[Phase.explicit, Phase.generate]
)  # no shrinking
settings.register_profile("brief", settings.get_profile("quick"), max_examples=25)  # for CI's other builds
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption("--unjudged", action="store_true", help="ask the oracle's cases only for a sanitizer to watch")


@pytest.fixture(autouse=True)
def _unjudged_if_asked(request):
    if request.config.getoption("--unjudged"):
        request.getfixturevalue("monkeypatch").setattr("oracle.verify.judge_for", lambda *_: mock.Mock())


@pytest.fixture(scope="module", autouse=True)
def _environment_is_put_back():
    """A Dask cluster, for one, leaves variables that would slow every later subprocess."""
    with mock.patch.dict(os.environ):
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real data sets and worked cases, which is kept beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the real data sets in ../shared/data")
    return folder
