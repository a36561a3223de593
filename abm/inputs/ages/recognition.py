"""Whether a file that comes without a key is a pyramid or a serosurvey."""

from abm.errors import InputError
from abm.inputs.ages.headcounts import holds_years, names_people
from abm.inputs.ages.headings import Role
from abm.inputs.ages.outcomes import names_positives, names_tested
from abm.inputs.ages.table import AgeTable
from abm.inputs.attachment import MOST_BYTES_OF_A_TABLE, Attachment
from abm.inputs.cells import CALENDAR, SEROTYPE, Meaning, meaning_of, words_of
from abm.inputs.tables import TableOptions, is_year, parts_of


def age_table_in(file: Attachment, options: TableOptions) -> str | None:
    """Return "pyramid" or "serosurvey" if a table's headings show that, and it has no times other than years."""
    if len(file.content) > MOST_BYTES_OF_A_TABLE:
        return None
    try:
        table = AgeTable(file, options.sheet)
    except InputError:
        return None
    names = table.other_names
    if any(_holds_times(table, name) for name in names):
        return None
    has_serotypes = table.ages.role is Role.MIDDLE and any(SEROTYPE.search(words_of(name)) for name in names)
    has_years = any(holds_years(table, name) for name in names)
    if has_serotypes or (any(map(names_positives, names)) and (not has_years or any(map(names_tested, names)))):
        return "serosurvey"
    if any(meaning_of(text) in (Meaning.CASES, Meaning.DEATHS) for text in [table.title[:2000], *names]):
        return None
    counts = [name for name in table.counts_by_band or names if table.holds_numbers(name)]
    return "pyramid" if any(map(names_people, counts)) else None


def _holds_times(table: AgeTable, name: str) -> bool:
    sample = table.sample(name)[:20]
    is_named_so = any(CALENDAR[part].search(words_of(name)) for part in ("week", "month", "day"))
    return is_named_so or 2 * sum(
        bool(parts_of(cell)) and not is_year(cell) and not cell.replace(".", "").isdecimal() for cell in sample
    ) > len(sample)
