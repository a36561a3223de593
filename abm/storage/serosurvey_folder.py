"""A serosurvey's folder."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from abm.results import Serosurvey
from abm.storage.tables import read_table


def read_serosurvey_folder(folder: Path, check: Callable[[Path], None] = lambda path: None) -> Serosurvey:
    """Read its tables. `check` may refuse a file."""

    def table(name: str) -> pd.DataFrame:
        check(path := folder / f"{name}.csv")
        return read_table(path)

    (estimate,) = table("force").astype(float).to_dict("records")
    return Serosurvey(**estimate, bands=table("bands"), doubts=table("doubts")["doubt"].tolist())
