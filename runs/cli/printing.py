"""Tables on standard output."""

import shutil
import sys
from collections.abc import Iterable, Sequence


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], *, numbers_from: int = 99) -> None:
    """Print rows under a header, with the columns from `numbers_from` on aligned right."""
    from rich import box, console, table  # noqa: PLC0415  # A heavy library, which help does without.

    printed = table.Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for index, title in enumerate(header):
        printed.add_column(title, justify="right" if index >= numbers_from else "left", overflow="fold")
    for row in rows:
        printed.add_row(*map(str, row))
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 200
    console.Console(markup=False, emoji=False, highlight=False, width=width).print(printed)
