"""Which columns of a table hold the ages, and the label that they give each row."""

import re
from collections.abc import Collection
from typing import NamedTuple

from abm.errors import InputError, listed
from abm.inputs.ages.headings import Role, role_of, unit_of
from abm.inputs.ages.labels import Label, Shape, label_of
from abm.inputs.ages.layouts import is_a_band
from abm.inputs.cells import DASHES, is_blank, is_number, words_of
from abm.inputs.tables import Table

_NO_END = re.compile(r"inf\w*|\+|-1(\.0)?|999?9(\.0)?|max|over|plus", re.IGNORECASE)
_OF_GROUPS = re.compile(r"gr(ou)?p|band|class|cat|grupo|faixa|fx|rango|tramo|kelompok|golongan|etari")
_MOST_GROUPS = 25


class AgeColumns(NamedTuple):
    """The column of ages, what it says of them, and the column of last ages or of spans that goes with it."""

    name: str
    role: Role
    partner: str | None = None

    @property
    def unit(self) -> float:
        """That of a number that names none, in years."""
        return unit_of(self.name)

    def cells(self, table: Table) -> list[str]:
        """Return each row's ages as one text."""
        firsts = table.cells(self.name).to_pylist()
        if self.partner is None:
            return firsts
        is_span = _role_in(table, self.partner) is Role.SPAN
        pairs = zip(firsts, table.cells(self.partner).to_pylist(), strict=True)
        return [_as_one_label(first, second, is_span) for first, second in pairs]

    def refuse_codes(self, labels: Collection[Label]) -> None:
        """Refuse 1, 2, 3 and so on under a heading such as age_group."""
        are_bare = all(label.shape is Shape.SINGLE and label.low % 1 == 0 for label in labels)
        ages = sorted({label.low for label in labels})
        count_up = ages[0] <= 2 and ages[-1] <= min(_MOST_GROUPS, 2 * len(ages))
        if are_bare and count_up and self.partner is None and _OF_GROUPS.search(words_of(self.name)):
            raise InputError(
                f"{self.name} seems to number its groups. Write them as 0-4, or if they are years, call it age"
            )


def age_columns(table: Table) -> AgeColumns | None:
    """Return the columns that say most of a table's ages."""
    named: dict[Role, list[str]] = {role: [] for role in Role}
    for name in table.names:
        if (role := _role_in(table, name)) and any(re.search(r"\d", cell) for cell in table.sample(name)):
            named[role].append(name)
    lows, ends = named[Role.LOW], named[Role.SPAN] + named[Role.HIGH]
    if len(lows) == 1 and ends:
        return AgeColumns(lows[0], Role.LABEL, ends[0])
    if labels := named[Role.LABEL]:
        return AgeColumns(_finest(table, labels), Role.LABEL)
    for role in (Role.MIDDLE, Role.LOW):
        if len(named[role]) == 1:
            return AgeColumns(named[role][0], role)
    return None


def unnamed_bands(table: Table) -> AgeColumns | None:
    """Return the one column that holds bands such as 0-4, whatever its heading."""
    names = [name for name in table.names if 2 * sum(map(is_a_band, table.sample(name))) > len(table.sample(name))]
    return AgeColumns(names[0], Role.LABEL) if len(names) == 1 else None


def _role_in(table: Table, name: str) -> Role | None:
    return role_of(name) or role_of(table.own_name(name))


def _finest(table: Table, names: list[str]) -> str:
    """Choose among columns such as age, age_months and age_group."""
    in_years = [name for name in names if unit_of(name) == 1] or names
    counts = {name: len(set(table.sample(name))) for name in in_years}
    finest = [name for name in in_years if counts[name] == max(counts.values())]
    finest = [name for name in finest if not table.is_numeric(name)] or finest
    if len(finest) > 1 and table.sample(finest[0]) != table.sample(finest[1]):
        raise InputError(f"its ages could be in {listed(finest)}. Remove all but one, or rename them")
    if len(names) > 1:
        table.note(f"Took the ages in {finest[0]}, and not {listed(name for name in names if name != finest[0])}.")
    return finest[0]


def _as_one_label(first: str, second: str, is_span: bool) -> str:
    if not is_number(first):
        return first
    if is_blank(second) or second in DASHES or _NO_END.fullmatch(second):
        return f"{first}+"
    if is_span and is_number(second):
        start, span = (label_of(cell) for cell in (first, second))
        return f"{first} to under {start.low + span.low:g}" if start and span else f"{first} for {second}"
    return first if first == second else f"{first} to {second}"
