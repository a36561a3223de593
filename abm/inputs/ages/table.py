"""A table by age: its rows with their labels and their numbers."""

import re

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from abm.display import counted
from abm.errors import InputError, listed
from abm.inputs.ages.bands import labels_of
from abm.inputs.ages.codes import spelled_ages
from abm.inputs.ages.columns import AgeColumns, age_columns, unnamed_bands
from abm.inputs.ages.headings import role_of
from abm.inputs.ages.labels import Label, labels_behind_date, says_all, says_unknown
from abm.inputs.ages.layouts import SECTION, is_a_band, layout_by_age, with_a_row_for_each_band, with_blocks_named
from abm.inputs.attachment import Attachment
from abm.inputs.cells import Cells, Grid, Mask, is_empty, is_number, joined, matches, numbers
from abm.inputs.tables import Layout, Table, TableOptions

_OPENS_A_FOOTNOTE = re.compile(r"(data )?(sources?|notes?|fuentes?|fontes?|notas?|sumber|catatan)\b|[*#]", re.I)
_REMARK = r"\s*%$|\s*%?\s*[(\[].*[)\]]$"


class AgeTable(Table):
    """A table with a row for each band, also if its file has a column for each.

    Attributes:
        ages: The columns of the ages.
        counts_by_band: The columns that were made of a column for each band, if any.
    """

    def __init__(self, file: Attachment, sheet: str | None = None) -> None:
        self.counts_by_band: list[str] = []
        super().__init__(file, TableOptions(sheet=sheet))
        with self.naming_the_file():
            ages = age_columns(self) or unnamed_bands(self)
            if ages is None:
                raise InputError(f"none of {listed(self.names, 12)} is plainly its column of ages. Call that one age")
        self.ages: AgeColumns = ages

    @property
    def other_names(self) -> list[str]:
        """The columns that hold anything, and are not of age."""
        of_age = (self.ages.name, self.ages.partner)
        return [name for name in self.names if name not in of_age and not role_of(name) and self.sample(name)]

    def texts(self, name: str) -> list[str]:
        """Return a column in Python."""
        return self.cells(name).to_pylist()

    def keep_rows(self, is_kept: Mask | list[bool]) -> None:
        """Leave out the other rows."""
        self.body = self.body.keep(np.asarray(is_kept, bool))
        self._samples.clear()
        self.__dict__.pop("_is_footnote", None)

    def keep(self, where: str | None) -> None:
        """Keep the rows that meet some conditions."""
        super().keep(where)
        self.keep_rows(np.ones(len(self.body), bool))

    def keep_ages(self, values: list[str]) -> None:
        """Leave out totals, footnotes and unknown ages. Refuse any other row that has `values` but no age."""
        cells = spelled_ages(self, self.ages)
        labels = labels_of(cells, self.ages.unit, self.note)
        has_values = np.logical_or.reduce([~is_empty(self.cells(name)) for name in values])
        is_kept = np.array([cell in labels for cell in cells])
        if not is_kept.any():
            raise InputError(f"it has no ages in {self.ages.name}, which holds {listed(dict.fromkeys(cells))}")
        self.ages.refuse_codes(labels.values())
        unknown, others = [], []
        for row, cell, has_value in zip(
            self.body.keep(~is_kept).rows(), np.array(cells)[~is_kept].tolist(), has_values[~is_kept], strict=True
        ):
            if says_unknown(cell) and has_value and not any(map(says_all, row.filled)):
                unknown.append(row)
            elif self._is_margin(cell, row.cells, values, has_value):
                others.append(row)
            else:
                advice = "Write it as in 5-9, <1 or 80+, or remove the row"
                if labels_behind_date(cell):
                    advice = "If a spreadsheet made a date of a band, write it as in 5 to 9"
                raise InputError(f'{row} has "{cell[:40]}" in {self.ages.name}, which is no age. {advice}')
        if unknown:
            self.note(f"Left out {counted(len(unknown), 'row')} of unknown age: {listed(unknown, 3)}.")
        if others:
            self.note(f"Left out the totals, headings and notes: {listed(others, 3)}.")
        self.keep_rows(is_kept)

    def labels(self) -> list[Label]:
        """Return each row's label, once `keep_ages` has left only rows that have one."""
        cells = spelled_ages(self, self.ages)
        labels = labels_of(cells, self.ages.unit, self.note)
        self.refuse(np.array([cell not in labels for cell in cells]), "has a date for its ages. Write them as 5 to 9")
        return [labels[cell] for cell in cells]

    def without_remarks(self, name: str) -> Cells:
        """Return a column without signs for percent, and without what follows its numbers in brackets."""
        return pc.replace_substring_regex(self.cells(name), _REMARK, "")

    def holds_numbers(self, name: str) -> bool:
        """Say whether most of a column's cells are numbers, perhaps with a remark."""
        sample = self.sample(name)
        return self.is_numeric(name) or 2 * sum(is_number(re.sub(_REMARK, "", cell)) for cell in sample) > len(sample)

    def amounts(self, names: list[str], *, are_counts: bool) -> NDArray[np.float64]:
        """Return some columns' numbers, with NaN for a blank. Their marks for thousands are judged together."""
        cells = joined([self.without_remarks(name) for name in names])
        found = numbers(cells, counts=are_counts, has_codes=False)
        for name, is_bad in zip(names, found.is_bad.reshape(len(names), -1), strict=True):
            self.refuse(is_bad, f"has no number in {name}")
        for note in found.notes:
            self.note(f"In {listed(names)}, we {note}.")
        return found.values.reshape(len(names), -1).T

    def refuse(self, is_faulty: Mask, fault: str) -> None:
        """Raise an error that shows the first faulty row, if there is one."""
        if is_faulty.any():
            raise InputError(f"{self.body.row(int(is_faulty.argmax()))} {fault}")

    def keys(self, names: list[str]) -> list[tuple[str, ...]]:
        """Return each row's cells in some columns."""
        return list(zip(*map(self.texts, names), strict=True)) if names else [()] * len(self.body)

    def _laid_out(self, grid: Grid) -> Layout:
        layout, is_wide = layout_by_age(grid)
        self._check_widths(layout)
        if is_wide:
            layout, self.counts_by_band = with_a_row_for_each_band(_without_notes(layout, self.notes))
            return layout
        sample = [cells.to_pylist() for cells in layout.body.part(0, 20).columns]
        named = [place for place, name in enumerate(layout.names) if role_of(name)]
        columns = named or [place for place, cells in enumerate(sample) if any(map(is_a_band, cells))]
        return with_blocks_named(layout, columns[0]) if columns else layout

    def _is_margin(self, cell: str, row: list[str], values: list[str], has_value: bool) -> bool:
        if not has_value or _OPENS_A_FOOTNOTE.match(next(filter(None, row))) or role_of(cell):
            return True
        if cell == self.ages.name or (SECTION in self.names and cell == row[self.names.index(SECTION)]):
            return True
        is_prose = cell.count(" ") > 2 and not any(re.match(r"\W*\d", row[self.names.index(name)]) for name in values)
        return is_prose or says_all(cell) or (says_unknown(cell) and any(map(says_all, row)))


def _without_notes(layout: Layout, notes: list[str]) -> Layout:
    """Leave out the rows that have no number under any band."""
    counts = [cells for name, cells in zip(layout.names, layout.body.columns, strict=True) if re.search(r"\d", name)]
    has_numbers = np.logical_or.reduce([matches(cells, r"^\W*\d[\d\W]*$") for cells in counts[1:] or counts])
    if not has_numbers.all():
        notes.append(
            f"Left out the rows without numbers: {listed(layout.body.keep(~has_numbers).part(0, 4).rows(), 3)}."
        )
    return layout._replace(body=layout.body.keep(has_numbers))
