"""Which column holds the cases, or the weather. A name decides, or the user, or that nothing else is there."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError, listed
from abm.inputs.cells import SEROTYPE, Meaning, Places, meaning_of, numbers, words_of
from abm.inputs.tables.date_columns import DateColumns
from abm.inputs.tables.table import Table

# Names that settle the choice among several that say the right thing, in order.
_USUAL = {
    Meaning.CASES: ("cases", "casos", "total cases", "total", "casos provaveis", "reported cases", "dengue total"),
    Meaning.TEMPERATURE: ("temperature", "tavg", "tmean", "tempmed", "temp", "t2m"),
    Meaning.MULTIPLIER: ("multiplier",),
}
_NO_VALUES = (Meaning.ID, Meaning.CALENDAR, Meaning.POSITION)
_LOW = re.compile(r"min(?!ut)|\blow|最低")
_HIGH = re.compile(r"max|\bhigh|最高")
_MEAN = re.compile(r"mean|avg|aver|\bmed|promedio|平均")
_FELT = re.compile("appar|feel|sensa|skin|surface")
_A_PART = re.compile(r"\b(severe|graves?|dhf|dss|hosp\w*|import\w*|males?|females?)\b")


class Values(NamedTuple):
    """The numbers in some columns, with a column for each name, and which cells are neither a number nor blank."""

    names: list[str]
    numbers: NDArray[np.float64]
    is_bad: NDArray[np.bool_]

    def check(self, table: Table, places: Places) -> None:
        """Refuse a cell that is no number in the rows that are used."""
        for column, name in enumerate(self.names):
            if len(bad := places[self.is_bad[places, column]]):
                place = int(bad.min())
                cell = table.cells(name)[place].as_py()[:40]
                raise InputError(f'in column {name}, line {table.body.lines[place]} has "{cell}", which is no number')
        if np.isnan(self.numbers[places]).any(axis=1).all():
            raise InputError(f"it has no numbers in {' + '.join(self.names)}, or on no date all of them")

    @property
    def of_rows(self) -> NDArray[np.float64]:
        """What each row's cells add up to, which is NaN only if they are all blank."""
        is_blank = (np.isnan(self.numbers) & ~self.is_bad).all(axis=1)
        return np.where(is_blank, np.nan, np.nansum(self.numbers, axis=1))


def values_of(table: Table, names: list[str], *, counts: bool) -> Values:
    """Read some columns. Among `counts`, a dash is 0."""
    read = [numbers(table.cells(name), counts=counts) for name in names]
    for name, column in zip(names, read, strict=True):
        for note in column.notes:
            table.note(f"In {name}, {note}.")
    return Values(
        names, np.column_stack([each.values for each in read]), np.column_stack([each.is_bad for each in read])
    )


def asked_columns(table: Table) -> list[str]:
    """Return the columns that the option `column` names."""
    option = table.options.column or ""
    if option in table.names or ("+" not in option and table.find(option)):
        return [table.named(option)]
    # A name may end in a plus of its own, as the band of ages 80+ does.
    names = [table.named(name.strip()) for name in re.split(r"\+(?!\s*(?:\+|$))", option)]
    if len(set(names)) < len(names):
        raise InputError(f"column is {option}, which names a column twice")
    return names


def value_columns(table: Table, found: DateColumns) -> list[str]:
    """Return the columns of numbers beside the dates."""
    return [name for name in table.names if name not in found.used and table.is_numeric(name)]


def called(table: Table, found: DateColumns, meaning: Meaning) -> list[str]:
    """Return the columns whose names say a thing, and that hold numbers, or some such as "<5", or nothing at all."""

    def holds_values(name: str) -> bool:
        sample = table.sample(name)
        return table.is_numeric(name) or 2 * sum(bool(re.match(r"\W*\d", cell)) for cell in sample) >= len(sample)

    return [
        name for name in table.names if name not in found.used and table.meaning(name) is meaning and holds_values(name)
    ]


def serotype_columns(table: Table, found: DateColumns) -> dict[str, int]:
    """Return the columns that hold the cases of one serotype each, with its number."""
    marked = {name: SEROTYPE.findall(words_of(name)) for name in called(table, found, Meaning.CASES)}
    serotypes = {name: int(numbers[0]) for name, numbers in marked.items() if len(numbers) == 1}
    return serotypes if len(set(serotypes.values())) == len(serotypes) else {}


def choose(table: Table, found: DateColumns, wanted: Meaning, rain: Collection[str] = ()) -> list[str]:
    """Return the columns to use for cases, a temperature or a multiplier. Those of `rain` are out of the question."""
    if table.options.column is not None:
        return asked_columns(table)
    numeric = [name for name in value_columns(table, found) if name not in rain]
    named = called(table, found, wanted)
    named = [name for name in named if table.sample(name)] or named
    amounts = [name for name in numeric if table.meaning(name) is Meaning.AMOUNT]
    names = _settled_by_name(table, found, wanted, named, amounts)
    if rain and not numeric and not named:
        raise InputError(f"it has no temperature beside {listed(rain)}, and the mosquitoes need one")
    if not names:
        candidates = [name for name in numeric if table.meaning(name) not in _NO_VALUES]
        names = _without_a_name(table, wanted, named, amounts, candidates or numeric)
    if others := [name for name in dict.fromkeys(named + numeric) if name not in names]:
        joined = (
            " + ".join(names) if wanted is Meaning.CASES or len(names) == 1 else f"the mean of {' and '.join(names)}"
        )
        table.note(f"Took {joined}, and not {listed(others, 4)}. The option column chooses.")
    elif wanted is Meaning.TEMPERATURE and len(names) == 2:
        table.note(f"Took the mean of {' and '.join(names)}. The option column chooses.")
    return names


def _settled_by_name(
    table: Table, found: DateColumns, wanted: Meaning, named: list[str], amounts: list[str]
) -> list[str]:
    by_words = {words_of(name): name for name in reversed(named)}
    if wanted is Meaning.CASES and named:
        by_words |= {words_of(name): name for name in amounts if words_of(name) == "total"}
    for usual in _USUAL[wanted]:
        if usual in by_words:
            name = by_words[usual]
            is_there_twice = any(re.fullmatch(rf"{re.escape(name)} \d+", other) for other in named)
            return [] if is_there_twice else [name]
    if wanted is Meaning.TEMPERATURE:
        return _temperatures(table, [name for name in named if not _FELT.search(words_of(name))])
    if wanted is Meaning.CASES:
        totals = [name for name in named if re.search(r"\btotal\b", words_of(name))]
        if len(totals) == 1:
            return totals
        if serotypes := serotype_columns(table, found):
            return list(serotypes)
        if amounts and len(named) == 1 and _A_PART.search(words_of(named[0])):
            return []
    return named if len(named) == 1 else []


def _temperatures(table: Table, named: list[str]) -> list[str]:
    lows = [name for name in named if _LOW.search(words_of(name))]
    highs = [name for name in named if _HIGH.search(words_of(name)) and name not in lows]
    plain = [name for name in named if name not in lows + highs]
    means = [name for name in plain if _MEAN.search(words_of(name))]
    if plain:
        return next((names for names in (means, plain) if len(names) == 1), [])
    if len(lows) == len(highs) == 1:
        return lows + highs
    if len(named) == 1:
        table.note(f"{named[0]} is the day's {'lowest' if lows else 'highest'} temperature, but is used as its mean.")
        return named
    return []


def _without_a_name(
    table: Table, wanted: Meaning, named: list[str], amounts: list[str], candidates: list[str]
) -> list[str]:
    """Return the only column that is there, or the only one with a name like "value", if nothing speaks against it."""
    if not candidates and not named:
        raise InputError("it has no column of numbers beside its dates")
    if not named and (len(amounts) == 1 or len(candidates) == 1):
        name = (amounts or candidates)[0]
        if objection := _objection(table, name, wanted):
            table.file.doubt(
                f'{objection}, and not {wanted.value}. Only if that is mistaken, set the option column to "{name}".'
            )
        elif len(name) > 3 and table.meaning(name) is None and wanted is not Meaning.MULTIPLIER:
            table.note(f"Took {name} as {wanted.value}, though its name does not say so, since nothing else is there.")
        return [name]
    options = named + amounts if named else candidates
    if (
        wanted is Meaning.MULTIPLIER
        and not named
        and (warm := [name for name in options if table.meaning(name) is Meaning.TEMPERATURE])
    ):
        table.file.doubt(
            f"it seems to hold temperatures in {listed(warm)}. "
            'Set forcing.kind = "temperature", or choose with the option column.'
        )
    or_rows = ', which is "rows" if each row is a patient' if wanted is Meaning.CASES else ""
    table.file.doubt(f"{wanted.value} could be any of {listed(options, 12)}. Choose with the option column{or_rows}.")
    return [_guess_of_a_stored_run(options + candidates)]


def _objection(table: Table, name: str, wanted: Meaning) -> str | None:
    own = table.meaning(name)
    if own is Meaning.TEMPERATURE and wanted is Meaning.MULTIPLIER:
        return f'it seems to hold temperatures in {name}, which need forcing.kind = "temperature"'
    if own not in (None, Meaning.AMOUNT):
        return f"{name} is {own.value} by its name"
    # A column called "value" holds whatever the title says, or a column that names one thing in every row.
    labels = [sample[0] for other in table.names if len(set(sample := table.sample(other))) == 1]
    said = {text: meaning_of(text) for text in [table.title[:2000], *labels]}
    if wanted in said.values() or (
        re.search(r"\b(cas[eo]s|dengue)\b", words_of(table.title[:2000])) and wanted is Meaning.CASES
    ):
        return None
    clear = (Meaning.DEATHS, Meaning.RATE, Meaning.POPULATION, Meaning.RAIN, Meaning.TEMPERATURE, Meaning.OTHER_DISEASE)
    against = ((text, meaning) for text, meaning in said.items() if meaning in clear)
    return next((f'{name} is {meaning.value} by the words "{text[:60]}"' for text, meaning in against), None)


def _guess_of_a_stored_run(names: list[str]) -> str:
    """Return the column of weather that release 0.1.0 took."""
    for pattern in (
        "^multiplier$",
        *(f"^{name}$" for name in _USUAL[Meaning.TEMPERATURE]),
        "^value$",
        "temp|^t(avg|m)|mult|factor",
    ):
        for name in names:
            if re.search(pattern, words_of(name)):
                return name
    return names[0]
