import pytest

from viz.visits import Visitor


@pytest.fixture
def visit(tmp_path):
    return Visitor(tmp_path / "results", "a cookie").new()
