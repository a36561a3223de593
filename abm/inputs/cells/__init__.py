"""From a file to its cells, from cells to numbers, and from a heading to its meaning."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inputs.cells.grid import (
        Cells,
        Grid,
        Mask,
        Places,
        Row,
        as_mask,
        distinct,
        is_empty,
        joined,
        matches,
        only,
        text_cells,
    )
    from abm.inputs.cells.headings import (
        CALENDAR,
        SEROTYPE,
        TOTAL,
        Meaning,
        is_annotation,
        meaning_of,
        simple,
        words_of,
    )
    from abm.inputs.cells.numerals import DASHES, Numbers, are_blank, is_blank, is_number, is_numeric, numbers
    from abm.inputs.cells.reading import read_cells
    from abm.inputs.cells.workbooks import is_workbook, sheet_names

__all__ = [
    "CALENDAR",
    "DASHES",
    "SEROTYPE",
    "TOTAL",
    "Cells",
    "Grid",
    "Mask",
    "Meaning",
    "Numbers",
    "Places",
    "Row",
    "are_blank",
    "as_mask",
    "distinct",
    "is_annotation",
    "is_blank",
    "is_empty",
    "is_number",
    "is_numeric",
    "is_workbook",
    "joined",
    "matches",
    "meaning_of",
    "numbers",
    "only",
    "read_cells",
    "sheet_names",
    "simple",
    "text_cells",
    "words_of",
]

__getattr__ = door(__name__)
