import pytest

from qpedu.model.formats import read


@pytest.fixture
def parse(tmp_path):
    """Read a problem from text or bytes."""

    def parse(content, **options):
        path = tmp_path / "problem.qps"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)

    return parse
