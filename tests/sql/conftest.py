import pytest

from sql.routes import CALLS, ROUTES, connect


@pytest.fixture(params=ROUTES)
def route(request):
    return request.param


@pytest.fixture
def con(route):
    """A fresh database with the macros and the table `calls`, where a reaches b and c with a wait of 2."""
    with connect(route) as connection:
        yield connection.execute(CALLS)


@pytest.fixture
def python():
    with connect("python") as connection:
        yield connection.execute(CALLS)


@pytest.fixture
def native():
    with connect("native") as connection:
        yield connection.execute(CALLS)
