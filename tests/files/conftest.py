import pytest

import restless_polars as rp


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as the content of a file."""

    def read(content, **options):
        path = tmp_path / "edges.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return rp.read_edges(path, **options)

    return read
