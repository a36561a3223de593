import pandas as pd
import pytest

from runs.studies.catalogue import STUDIES
from tests.support import slow_if


@pytest.mark.parametrize(
    "name",
    [
        slow_if(name in ("serotypes", "two-strain", "clustering", "spraying"), name)
        for name in STUDIES
        if name not in ("sirc", "traps", "qdenga")
    ],
)
def test_each_study_writes_figures_and_tables(name, cli, tmp_path):
    """The others have tests of their own."""
    assert cli("study", name, "--quick", "--out", "out").status == 0
    assert list((tmp_path / "out").glob("*.png"))
    assert min(len(pd.read_csv(path)) for path in (tmp_path / "out").glob("*.csv")) > 0
