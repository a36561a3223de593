"""What tells rows of a table by age apart: sexes, which are added up, and places, among which the user chooses."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from abm.errors import InputError, listed
from abm.inputs.ages.headings import sex_in, without_sexes
from abm.inputs.ages.labels import says_all, says_unknown
from abm.inputs.ages.layouts import SECTION
from abm.inputs.ages.table import AgeTable
from abm.inputs.cells import words_of

_OF_SEXES = re.compile(r"sexo?|sexes|gender|genero|jenis kelamin|kelamin|jk")
_BOTH_SEXES = re.compile(r"t|b|bt|mf|m f|l p|persons|laki laki (dan )?perempuan")
_OF_A_PLACE_OR_A_TIME = re.compile(
    r"((survey|study|site|sample|sampling) )?(name|survey|study|site|place|location|country|city|town|region|round"
    r"|year|ano|tahun|pais|ciudad|cidade|sitio|lugar|local|localidade?|municipio|estudi?o|encuesta|lokasi|kota)( id)?"
)


class Repeat(NamedTuple):
    """The lines of two rows that have the same ages, and the column that tells them apart, if one does."""

    first: int
    second: int
    column: str | None

    def __str__(self) -> str:
        return f"lines {self.first} and {self.second} have the same ages"


def strata_of(table: AgeTable) -> list[str]:
    """Return the columns whose values are added up: that of sex, and those of `where`. Leave out their totals."""
    sexes = [name for name in table.other_names if _tells_sexes(table, name)]
    strata = list(dict.fromkeys(sexes + table.added_up))
    for name in strata:
        texts = table.texts(name)
        parts = [text for text in dict.fromkeys(texts) if not _names_all(text, name in sexes)]
        totals = [text for text in dict.fromkeys(texts) if text not in parts]
        if len(parts) > 1:
            table.note(f"Added up the {len(parts):,} values of {name}: {listed(parts)}.")
            if totals:
                table.note(f"Left out the rows with {listed(totals)} in {name}, which add up others.")
                table.keep_rows([text not in totals for text in texts])
        elif totals and parts:
            table.note(f"Left out the rows with {parts[0]} in {name}, which are a part of {totals[0]}.")
            table.keep_rows([text == totals[0] for text in texts])
        elif parts and name in sexes:
            table.note(f"It counts only those with {parts[0]} in {name}.")
    return strata


def repeat_in(table: AgeTable, strata: list[str], values: list[str]) -> Repeat | None:
    """Return two rows that have the same ages and strata, if there are any."""
    keys = list(zip(table.labels(), table.keys(strata), strict=True))
    repeated = next((key for key, count in Counter(keys).items() if count > 1), None)
    if repeated is None:
        return None
    first, second = [place for place, key in enumerate(keys) if key == repeated][:2]
    differing = [
        name
        for name in table.other_names
        if name not in values and table.cells(name)[first] != table.cells(name)[second] and _makes_groups(table, name)
    ]
    column = min(differing, key=table.holds_numbers, default=None)
    return Repeat(int(table.body.lines[first]), int(table.body.lines[second]), column)


def column_of_places(table: AgeTable, strata: list[str], values: list[str], *, are_people: bool = False) -> str | None:
    """Return a column that parts the rows into places or times, as its name shows, or that their ages interleave."""
    for name in table.other_names:
        if name in strata + values or not _makes_groups(table, name):
            continue
        if len(set(table.keys([*strata, name]))) == len(set(table.keys(strata))):
            continue  # As a country's code follows its name.
        if _OF_A_PLACE_OR_A_TIME.fullmatch(words_of(name)) or (not are_people and _ages_interleave(table, name)):
            return name
    return None


def choice_among(table: AgeTable, name: str, things: str, option: str) -> InputError:
    """Return the error for a table that holds several things, of which the `option` must choose."""
    texts = sorted(filter(None, dict.fromkeys(table.texts(name))), key=lambda text: not says_all(text))
    return InputError(
        f"it holds several {things}, told apart by {name} ({listed(texts)}). "
        f'Choose with {option}, as in "{name}={texts[0]}", or take them all together with "{name}=*"'
    )


def _makes_groups(table: AgeTable, name: str) -> bool:
    return 1 < len(set(table.texts(name))) <= max(2, len(table.body) / 2)


def _ages_interleave(table: AgeTable, name: str) -> bool:
    texts = table.texts(name)
    if table.holds_numbers(name) or not all(re.search(r"[^\W\d]", text) for text in texts):
        return False
    spans = pd.Series([label.low for label in table.labels()]).groupby(pd.Series(texts)).agg(["min", "max"])
    return any(later[0] < earlier[1] for earlier, later in pairwise(sorted(spans.to_numpy().tolist())))


def _tells_sexes(table: AgeTable, name: str) -> bool:
    parts = {text for text in set(table.texts(name)) if not _names_all(text, True) and not says_unknown(text)}
    are_sexes = all(sex_in(text) and not without_sexes(text) for text in parts)
    is_named = _OF_SEXES.fullmatch(words_of(name)) is not None
    return 0 < len(parts) <= 2 and (is_named or (are_sexes and (len(parts) == 2 or name == SECTION)))


def _names_all(text: str, is_of_sexes: bool) -> bool:
    words = words_of(text[:100])
    if is_of_sexes:
        return says_all(text) or _BOTH_SEXES.fullmatch(words) is not None
    return says_all(text) and len(words.split()) <= 3
