"""A folder of tables and figures that a command other than `run` fills."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from abm.storage.folder import REPORT_MANIFEST, claiming, is_free_for, write_manifest, write_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def as_json(value: Any) -> Any:
    """Return a value as it reads back from a manifest. JSON has no infinite number, so that becomes text."""
    return json.loads(json.dumps(value, default=str), parse_constant=str)


def default_folder(name: str, is_free: Callable[[Path], bool]) -> Path:
    """Return the first of results/NAME, results/NAME-2 and so on that can be written without loss."""
    folders = (Path("results", name if number == 1 else f"{name}-{number}") for number in count(1))
    return next(filter(is_free, folders))


@dataclass(frozen=True)
class Report:
    """Where tables and figures go."""

    folder: Path

    def table(self, name: str, table: pd.DataFrame) -> None:
        """Write NAME.csv."""
        write_table(self.folder / f"{name}.csv", table)

    def figure(self, name: str, figure: "Figure") -> None:
        """Write NAME.png."""
        figure.savefig(self.folder / f"{name}.png")


@contextmanager
def writing_report(out: Path | None, name: str, request: dict[str, Any], *, force: bool) -> Iterator[Report]:
    """Claim `out`, or a folder in results, for what a request gives. The same request may write there again."""
    request = as_json(request)

    def is_free(folder: Path) -> bool:
        return is_free_for(folder, None, REPORT_MANIFEST, request)

    folder = out or default_folder(name, is_free)
    with claiming(folder, lambda: is_free(folder), force=force):
        write_manifest(folder / REPORT_MANIFEST, {"request": request}, complete=False)
        yield Report(folder)
        write_manifest(folder / REPORT_MANIFEST, {"request": request}, complete=True)
