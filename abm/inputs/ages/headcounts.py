"""Which columns and which year of a pyramid's table count its people."""

import re

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError, listed
from abm.inputs.ages.headings import Sex, sex_in, without_sexes
from abm.inputs.ages.table import AgeTable
from abm.inputs.cells import CALENDAR, Meaning, joined, matches, meaning_of, words_of
from abm.inputs.tables import is_year

YEAR = "host.pyramid_year"

_YEAR = re.compile(r"(?<!\d)(?:19|20|21)\d\d(?!\d)")
_PEOPLE = (
    r"pop|popul\w*|pobla\w*|poptotal|people|persons?|personas|pessoas|inhabitants|habitantes|residents?|residentes?"
    r"|penduduk|jiwa|orang|hosts"
)
_ALL = (
    r"total|all|both|sexes|ambos|sexos?|sex|jenis|kelamin|jumlah|n|no|number|numero|count|values?|valor|obs|freq\w*"
    r"|of|in|de|en|dan|and|by|age|x|thousands?|miles|mil|ribu|millions?|0+s?|estimated?|census|censo"
)
_SHARE = r"%|percent\w*|pct|porcent\w*|persen\w*|share|proportion|propor\w+|fraction"
_NOT_PEOPLE = (Meaning.CASES, Meaning.DEATHS, Meaning.RATE, Meaning.RUNNING_TOTAL, Meaning.OTHER_COUNT)
_THREE_DECIMALS = r"^-?[1-9]\d{0,2}[.,]\d{3}$"


def keep_year(table: AgeTable, year: int | None) -> list[str]:
    """Keep the rows of one year, and return the columns of numbers that are not of another."""
    names = [name for name in table.counts_by_band or table.other_names if table.holds_numbers(name)]
    in_heading = {name: int(found[0]) for name in names if (found := _YEAR.search(name))}
    column = next((name for name in table.other_names if holds_years(table, name)), None)
    undated = [name for name in names if name not in in_heading and meaning_of(name) is Meaning.POPULATION]
    if in_heading and (not undated or any(map(names_people, in_heading))):
        chosen = _chosen(set(in_heading.values()), year)
        return [name for name in in_heading if in_heading[name] == chosen]
    if column:
        in_row = [int(cell[:4]) if is_year(cell) else None for cell in table.texts(column)]
        chosen = _chosen(set(filter(None, in_row)), year)
        table.keep_rows([own in (chosen, None) for own in in_row])
    elif year is not None:
        table.note(f"It has no column of years, so {YEAR} ({year}) is not used.")
    return [name for name in names if name != column]


def headcount_columns(table: AgeTable, names: list[str]) -> list[str]:
    """Return the column of all people, or else one for each sex. Numbers go before percentages."""
    names = [name for name in names if meaning_of(name) not in (Meaning.ID, Meaning.POSITION)]
    plain = [name for name in names if _says_only(name, f"{_PEOPLE}|{_ALL}")]
    shares = [name for name in names if _says_only(name, f"{_PEOPLE}|{_ALL}|{_SHARE}") and name not in plain]
    chosen = _of_both_sexes(plain) or _of_both_sexes(shares) or _without_a_name(table, names)
    title = table.title[:2000]
    is_said = re.search(rf"\b({_PEOPLE})\b", words_of(" ".join([title, *chosen])))
    if not is_said and (meaning := meaning_of(title)) in (Meaning.CASES, Meaning.DEATHS):
        raise InputError(f"by its title it holds {meaning.value}. If it counts the population, say so in the title")
    others = [name for name in names if name not in chosen]
    if others:
        table.note(f"Took {' + '.join(chosen)} as the people, and not {listed(others, 4)}.")
    elif len(chosen) == 1 and sex_in(chosen[0]):
        table.note(f"{chosen[0]} counts one sex, but is taken for both.")
    return chosen


def headcounts(table: AgeTable, names: list[str]) -> NDArray[np.float64]:
    """Return the people of each row."""
    counts = table.amounts(names, are_counts=not _has_decimals(table, names))
    for name, column in zip(names, counts.T, strict=True):
        table.refuse(np.isnan(column), f"has no number in {name}. If nobody is so old, write 0")
        if len(names) == 2 and column.max() <= 0 > column.min():
            table.note(f"{name} is negative, as for a chart. Took it without the sign.")
        else:
            table.refuse(column < 0, f"has a negative number in {name}")
    if len(names) == 2 and np.allclose(abs(counts).sum(axis=0), 100, atol=0.5):
        table.note(f"{' and '.join(names)} each add up to 100, so the sexes are taken to be equal in number.")
    return abs(counts).sum(axis=1)


def names_people(heading: str) -> bool:
    """Say whether a heading could be that of a population: it has only words for people, sexes and years."""
    return meaning_of(heading) is Meaning.POPULATION or _says_only(heading, f"{_PEOPLE}|{_ALL}|{_SHARE}")


def holds_years(table: AgeTable, name: str) -> bool:
    """Say whether a column gives each row's year."""
    words = words_of(name)
    is_named = CALENDAR["year"].search(words) or CALENDAR["date"].search(words) or words in ("period", "periodo")
    sample = table.sample(name)
    return bool(is_named) and 2 * sum(map(is_year, sample)) > len(sample)


def _chosen(years: set[int], year: int | None) -> int:
    shown = listed(sorted(years), 16) if len(years) <= 16 else f"{min(years)} to {max(years)}"
    if year is None and len(years) > 1:
        raise InputError(f"it holds several years ({shown}). Choose with {YEAR}")
    if year is not None and year not in years:
        raise InputError(f"{YEAR} is {year}, but it has only {shown}")
    return year or min(years)


def _says_only(name: str, pattern: str) -> bool:
    return all(re.fullmatch(pattern, word) for word in without_sexes(_YEAR.sub(" ", name)).split())


def _of_both_sexes(names: list[str]) -> list[str]:
    both = [name for name in names if sex_in(name) is None]
    if len(both) > 1:
        both = [name for name in both if re.search(rf"\b({_PEOPLE}|total)\b", words_of(name))] or both
    if len(both) == 1:
        return both
    by_sex = [[name for name in names if sex_in(name) is sex] for sex in Sex]
    if all(len(own) == 1 for own in by_sex):
        return [own[0] for own in by_sex]
    if len(both) > 1:
        raise InputError(f"its people could be in {listed(both)}. Remove all but one")
    return []


def _without_a_name(table: AgeTable, names: list[str]) -> list[str]:
    if not names:
        raise InputError("it has no column of numbers beside its ages")
    likely = [name for name in names if meaning_of(name) is Meaning.POPULATION] or names
    if len(likely) > 1:
        if len(likely) == 2 and len({without_sexes(name) for name in likely}) == 1 and all(map(sex_in, likely)):
            return likely
        raise InputError(f"its people could be in any of {listed(likely, 12)}. Call the right column people")
    meaning = meaning_of(likely[0])
    if meaning in _NOT_PEOPLE:
        raise InputError(f"{likely[0]} is {meaning.value} by its name. If it counts the population, call it people")
    if meaning is not Meaning.POPULATION and not likely[0].startswith("column "):
        table.note(f"Took {likely[0]} as the people, though its name does not say so, since nothing else is there.")
    return likely


def _has_decimals(table: AgeTable, names: list[str]) -> bool:
    """Say whether 1.234 is a fraction, as in a table in thousands. Where that changes the shares, it must show."""
    cells = joined([table.without_remarks(name) for name in names])
    mark = "," if table.body.separator == ";" else "."
    is_marked = matches(cells, r"\d[.,]\d")
    if not matches(cells, rf"\d[{mark}]\d").any() or (is_marked & ~matches(cells, _THREE_DECIMALS)).any():
        return False
    if not (is_marked | matches(cells, r"^\D*0?$")).all():
        cell = cells[int(is_marked.argmax())].as_py()
        table.file.doubt(
            f"{cell} in {listed(names)} could be {cell.replace(',', '.')} or {cell.replace(mark, '')}. "
            "Save it without marks for thousands, or with other than three decimals."
        )
    return True
