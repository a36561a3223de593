"""How many of a serosurvey's people were tested, and how many were positive."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError, listed
from abm.inputs.ages.headings import sex_in
from abm.inputs.ages.labels import says_unknown
from abm.inputs.ages.table import AgeTable
from abm.inputs.cells import SEROTYPE, matches, simple, words_of

_POSITIVE = r"(?:n|num|sero|soro|igg)?(?:pos|positi[vf]\w*|rea[ck]ti[vf]\w*|reagentes?)"
_NEGATIVE = (
    r"(?:n|num|sero|soro|igg)?(?:neg|negati[vf]\w*)|(?:non|no|nao|not) ?(?:positi[vf]\w*|rea[ck]ti[vf]\w*|reagentes?)"
)
_PREVALENCE = r"(?:sero|soro)?prev(?:alen\w+)?"
_PERCENT = r"%|\b(?:percent\w*|pct|perc|porcent\w*|persen\w*)\b"
_SHARE = rf"{_PERCENT}|\b(?:{_PREVALENCE}|share|prop\w*|fraction|rate|mean|tasa|taxa|\w*positivi(?:ty|dade?|tas))\b"
_TESTED = (
    r"tested|ntested|tests|examined|sampled|samples?|sera|participant\w*|testad[oa]s|examinad[oa]s|evaluad[oa]s"
    r"|analizad[oa]s|avaliad[oa]s|muestras?|amostras?|diperiksa|dites|sampel|denominator|denom"
)
_AMOUNT = r"n|no|num|number|numero|total|tot|ntot|ntotal|counts?|size|jumlah|subjects|people|persons|freq|of|de"
_OF_SOMETHING_ELSE = (
    r"\b(?:low|lower|lo|high|upper|hi|min|max|[lu]?c[il]|ic|se|sd|fitted|expected"
    r"|igm|ns1|pcr|tit(?:re|er|ulo)s?|gmt|od|zik\w+|chik\w*|jev|malaria|covid\w*)\b"
)
_RESULT = r"\b(?:results?|resultados?|hasil|(?:sero)?status|igg|elisa|prnt\d*|serolog\w+|sorolog\w+|outcome)\b"
_ONE_RESULT = r"(?:.* )?(?:result|resultado|hasil|(?:sero)?status|outcome)"
_OF_AN_ID = re.compile(r"\b(id|code|date|year)\b|^(sample|participant|muestra|amostra|sampel)( no| number)?$")
_YES = re.compile(rf"{_POSITIVE}|1|1 0|true|yes|y|si|sim|ya|p")
_NO = re.compile(rf"{_NEGATIVE}|0|0 0|false|no|n|nao|tidak")
_UNCLEAR = re.compile(r"equivo\w*|indeter\w*|inconclu\w*|borderline|dudoso|duvidoso|not (?:done|tested)")


class Outcomes(NamedTuple):
    """The columns of the numbers tested, positive and negative. Of results, if a row has a single one."""

    tested: str | None = None
    positive: str | None = None
    negative: str | None = None
    result: str | None = None

    @property
    def names(self) -> list[str]:
        """Those that a table has."""
        return [name for name in self if name]


def names_positives(heading: str) -> bool:
    """Say whether a heading is that of a test's positives or results."""
    return bool(re.search(rf"\b(?:{_POSITIVE}|{_PREVALENCE})\b|{_RESULT}", _words(heading)))


def names_tested(heading: str) -> bool:
    """Say whether a heading is that of the number of people tested."""
    words = _words(heading)
    return re.search(rf"\b(?:{_TESTED})\b", words) is not None and not _OF_AN_ID.search(words)


def outcome_columns(table: AgeTable) -> Outcomes:
    """Return the columns that say how the tests came out."""
    names = [name for name in table.other_names if not _is_of_something_else(name)]
    by_sex = [name for name in names if sex_in(name) and len(_words(name).split()) > 1]
    if any(map(names_positives, by_sex)) and not any(names_positives(name) for name in names if name not in by_sex):
        raise InputError(f"it has columns for each sex ({listed(by_sex)}). Add them up, or give each sex its own rows")
    names = [name for name in names if name not in by_sex]
    numeric = [name for name in names if table.holds_numbers(name)]
    negatives = [name for name in numeric if re.search(rf"\b(?:{_NEGATIVE})\b", _words(name))]
    positives = [name for name in numeric if names_positives(name) and name not in negatives]
    rest = [name for name in numeric if name not in positives + negatives and not re.search(_SHARE, _words(name))]
    tested = _one(
        [name for name in rest if names_tested(name)] or [name for name in rest if _is_an_amount(table, name)], "tested"
    )
    negative = _one([name for name in negatives if not _is_a_share(table, name)], "negative")
    results = [name for name in names if _holds_results(table, name)]
    if tested or negative:  # Then a column of positives that holds only 0 and 1 may well count them.
        results = [name for name in results if name not in numeric or re.fullmatch(_ONE_RESULT, _words(name))]
    if results:
        weights = _one([name for name in rest if _is_an_amount(table, name)], "n")
        return Outcomes(weights, result=_one(results, "result"))
    positives = positives or [name for name in numeric if tested and re.fullmatch(_SHARE, _words(name))]
    positive = _one([name for name in positives if not _is_a_share(table, name)] or positives, "positive")
    if positive and (tested or negative):
        return Outcomes(tested, positive, negative)
    positives = positives or [name for name in numeric if SEROTYPE.search(_words(name))]
    if positives and not tested:
        raise InputError(
            f"it has {listed(positives)}, but not the numbers tested, without which no share can be given its "
            "weight or its interval. Add a column tested. If each row is a person, write the result as 1 or 0"
        )
    raise InputError(
        "it needs the columns tested and positive, or a row for each person with a result such as positive or "
        f"negative. It has: {listed(table.names, 12)}"
    )


def outcomes_of(table: AgeTable, columns: Outcomes) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return each row's numbers tested and positive. A row that says nothing has none tested."""
    if columns.result:
        return _of_results(table, columns.result, columns.tested)
    assert columns.positive
    if columns.negative and not _is_a_share(table, columns.positive):
        positive = _counts(table, columns.positive)
        tested = positive + _counts(table, columns.negative)
        if columns.tested:
            stated = _counts(table, columns.tested)
            table.refuse(tested > stated, f"has more positives and negatives than {columns.tested}")
            if unclear := np.nansum(stated - tested):
                table.note(f"Left out {unclear:,.0f} of {columns.tested}, who are neither positive nor negative.")
    elif columns.tested:
        tested = _counts(table, columns.tested)
        positive = _positives(table, columns.positive, tested)
    else:
        raise InputError(f"it has the share {columns.positive}, but not the numbers tested. Add a column tested")
    is_blank = np.isnan(tested + positive)
    table.refuse(is_blank & ((tested > 0) | (positive > 0)), "lacks a number. If it is 0, write that")
    return np.where(is_blank, 0, tested), np.where(is_blank, 0, positive)


def _words(heading: str) -> str:
    return words_of(re.sub("Ig([GM])", lambda found: found[0].lower(), heading[:100]).replace("+", " pos"))


def _is_of_something_else(heading: str) -> bool:
    """An interval in brackets, as in "Prevalence (95% CI)", only follows the value."""
    return re.search(_OF_SOMETHING_ELSE, _words(re.sub(r"(?<=\S) ?[(\[]\W*(95|IC|CI).*", "", heading))) is not None


def _is_an_amount(table: AgeTable, name: str) -> bool:
    """Say whether a column has a name such as n, and does not just number the rows."""
    numbered = [int(cell) for cell in table.texts(name) if re.fullmatch("[0-9]{1,9}", cell)]
    numbers_rows = _words(name) == "no" or (len(numbered) > 4 and (np.diff(numbered) == 1).all())
    return not numbers_rows and all(re.fullmatch(_AMOUNT, word) for word in _words(name).split() or [""])


def _one(names: list[str], column: str) -> str | None:
    names = [name for name in names if _words(name) == column] or names
    if len(names) > 1:
        raise InputError(f"its column {column} could be {listed(names)}. Call just one of them {column}")
    return names[0] if names else None


def _result_in(cell: str) -> bool | None:
    words = {"+": "pos", "-": "neg"}.get(cell) or simple(cell[:40])
    if _YES.fullmatch(words) and not cell.startswith("-"):
        return True
    return False if _NO.fullmatch(words) else None


def _holds_results(table: AgeTable, name: str) -> bool:
    sample = [cell for cell in table.sample(name) if not _UNCLEAR.fullmatch(simple(cell[:40]))]
    are_words = any(re.fullmatch(f"{_POSITIVE}|{_NEGATIVE}", simple(cell[:40])) for cell in sample)
    is_named = names_positives(name) and not re.search(_SHARE, _words(name))
    return (are_words or is_named) and sum(_result_in(cell) is not None for cell in sample) > 0.8 * len(sample)


def _of_results(table: AgeTable, name: str, weights: str | None) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    cells = table.texts(name)
    results = {cell: _result_in(cell) for cell in set(cells)}
    unclear = [cell for cell, result in results.items() if result is None]
    strange = [cell for cell in unclear if not says_unknown(cell) and not _UNCLEAR.fullmatch(simple(cell[:40]))]
    table.refuse(np.isin(cells, strange), f"has no result in {name}. Write positive or negative, or leave it empty")
    people = np.nan_to_num(_counts(table, weights)) if weights else np.ones(len(cells))
    is_unclear = np.isin(cells, unclear)
    if is_unclear.any():
        table.note(f"Left out {people[is_unclear].sum():,.0f} people whose {name} is unclear or missing.")
    return people * ~is_unclear, people * [results[cell] is True for cell in cells]


def _counts(table: AgeTable, name: str) -> NDArray[np.float64]:
    counts = table.amounts([name], are_counts=True)[:, 0]
    table.refuse((counts < 0) | (counts % 1 > 0), f"has no whole number from 0 in {name}")
    return counts


def _is_a_share(table: AgeTable, name: str) -> bool:
    """Say whether a column's heading or its cells show that it holds no counts. "11 (30.6%)" is a count."""
    sample = table.sample(name)
    if all(re.fullmatch(r"\d+( ?\([\d.,]+ ?%?\))?", cell) for cell in sample) and "(" in "".join(sample):
        return False
    return re.search(_SHARE, _words(table.heading(name))) is not None or any(cell.endswith("%") for cell in sample)


def _positives(table: AgeTable, name: str, tested: NDArray[np.float64]) -> NDArray[np.float64]:
    is_a_share = _is_a_share(table, name)
    cells = table.without_remarks(name)
    has_fractions = (matches(cells, r"[.,]\d*[1-9]") & ~matches(cells, r"^[1-9]\d{0,2}([.,]\d{3})+$")).any()
    if not is_a_share and not has_fractions:
        positive = _counts(table, name)
        table.refuse(positive > tested, f"has more in {name} than were tested. If it is a percentage, call it {name} %")
        return positive
    values = table.amounts([name], are_counts=False)[:, 0]
    whole = _whole_of(table, name, values, tested, is_a_share)
    table.refuse((values < 0) | (values > whole), f"has no share or percentage in {name}")
    table.note(f"Took {name} as {'a percentage' if whole == 100 else 'a share of 1'}, and rounded it to whole people.")
    return np.rint(values / whole * tested)


def _whole_of(
    table: AgeTable, name: str, values: NDArray[np.float64], tested: NDArray[np.float64], is_a_share: bool
) -> int:
    """Return 1 for shares and 100 for percentages. Where words do not show which, only one may give whole people."""

    def gives_whole_people(whole: int) -> bool:
        people = values / whole * tested
        return bool(np.nanmax(abs(people - np.rint(people))) < 0.15 and not ((values > 0) & (people < 0.5)).any())

    if any("%" in cell for cell in table.sample(name)):
        return 100
    if np.nanmax(values, initial=0) > 1:
        if is_a_share or gives_whole_people(100):
            return 100
        raise InputError(f"{name} has fractions, so it is no count. If it is a percentage, call it {name} %")
    if not re.search(_PERCENT, _words(table.heading(name))) or not values.any():
        return 1
    fitting = [whole for whole in (1, 100) if gives_whole_people(whole)]
    if len(fitting) != 1:
        raise InputError(f"{name} is never above 1, so it could be a share or a percentage. Give the numbers positive")
    return fitting[0]
