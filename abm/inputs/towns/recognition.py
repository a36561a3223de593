"""Whether a file that comes without a key is one of a town's tables."""

from abm.errors import InputError
from abm.inputs.attachment import MOST_BYTES_OF_A_SPACE, Attachment
from abm.inputs.cells import CALENDAR, read_cells, words_of
from abm.inputs.towns.forms import FLOWS, PEOPLE, PLACES, ZONES, Form, squeezed
from abm.inputs.towns.sheets import place_of_header


def town_table_in(file: Attachment, sheet: str | None) -> str | None:
    """Return "places", "zones", "people" or "flows" if a header shows that, and has no column of times."""
    try:
        grid = read_cells(file, MOST_BYTES_OF_A_SPACE, sheet, likely_sheet=f"{PLACES.sheet}|{ZONES.sheet}")
    except InputError:
        return None
    for form in (ZONES, PLACES, PEOPLE, FLOWS):
        place = place_of_header(grid, form)
        if place is not None and _is_plainly(form, grid.row(place).cells):
            return form.name
    return None


def _is_plainly(form: Form, header: list[str]) -> bool:
    names = {squeezed(name) for name in header if name}
    if form is PEOPLE and "dayplace" in names:
        return True
    used = {places[0] for places in form.columns_in(header).values()}
    others = [words_of(name[:100]) for place, name in enumerate(header) if place not in used]
    if any(pattern.search(name) for pattern in CALENDAR.values() for name in others):
        return False
    # Home and work, without more, are also the ends of an edge list.
    return form is not PEOPLE or names == {"home"} or names >= {"home", "age"}
