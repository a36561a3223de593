"""What the readers make of a pyramid or a serosurvey, in words."""

from abm.display import ages_in_words, counted
from abm.errors import InputError
from abm.inputs import AgeTable, Attachment, TableOptions, pyramid_of, serosurvey_of

AGE_KINDS = ("pyramid", "serosurvey")

_MOST_BANDS = 25


def describe_age_file(file: Attachment, kind: str, options: TableOptions) -> tuple[list[str], list[str]]:
    """Return lines on a table by age, and the notes on it."""
    table = AgeTable(file, options.sheet)
    title, bands = _pyramid(table, options) if kind == "pyramid" else _serosurvey(table, options)
    if len(bands) > _MOST_BANDS:
        bands[_MOST_BANDS - 2 : -1] = ["..."]
    return [title, *(f"  {band}" for band in bands)], table.notes


def _pyramid(table: AgeTable, options: TableOptions) -> tuple[str, list[str]]:
    try:
        pyramid = pyramid_of(table, options.where, options.year)
    except InputError as error:
        if "host.pyramid_" in str(error):
            raise InputError(f"{error} Here host.pyramid_where is --where, and host.pyramid_year is --year.") from None
        raise
    bands = [
        f"{ages_in_words(start, end):16} {people:>14,.10g} {people / pyramid.people.sum():6.1%}"
        for start, end, people in zip(pyramid.edges, pyramid.edges[1:], pyramid.people, strict=False)
    ]
    return f"A population pyramid of {pyramid.summary}", bands


def _serosurvey(table: AgeTable, options: TableOptions) -> tuple[str, list[str]]:
    if options.year is not None:
        raise InputError("--year is not for a serosurvey. Choose its rows with --where, as in year=2020.")
    survey = serosurvey_of(table, options.where)
    bands = [
        f"{ages_in_words(start, end):16} {positive:>6,} of {tested:>6,} {positive / tested:6.1%}"
        for start, end, tested, positive in survey.itertuples(index=False)
    ]
    totals = f"{survey['positive'].sum():,} positive of {survey['tested'].sum():,} tested"
    return f"A serosurvey of {counted(len(survey), 'band')} of age, with {totals}", bands
