"""From a file to its cells, and from cells to numbers."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inputs.cells.rows import NUMBER, Row, is_numeric, is_workbook, numbers, read_cells, simple, split_text

__all__ = ["NUMBER", "Row", "is_numeric", "is_workbook", "numbers", "read_cells", "simple", "split_text"]

__getattr__ = door(__name__)
