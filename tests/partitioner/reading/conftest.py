import pytest

from partitioner import lower


@pytest.fixture
def read(tmp_path):
    def read(content, name="circuit.qasm", **settings):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return lower(tmp_path / name, **settings)

    return read
