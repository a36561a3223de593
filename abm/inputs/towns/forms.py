"""The tables of a town, their columns, and the headings by which each column is known."""

import re
from functools import lru_cache
from typing import NamedTuple

from abm.inputs.cells import simple

MOST_PEOPLE = 100_000_000
MOST_PLACES = 20_000_000

IN_METRES = "m|metres|meters|metros"
_DEGREES = "(deg|degrees|dd|decimal(degrees)?|wgs84|[en])?"
_CODE = "(id|code|no|number)?"
_POSITION = {
    "x": [f"(x|xcoord(inate)?|coord(inate)?x|pointx|posx|xpos|utmx|xutm|easting)({IN_METRES})?"],
    "y": [f"(y|ycoord(inate)?|coord(inate)?y|pointy|posy|ypos|utmy|yutm|northing)({IN_METRES})?"],
    "lon": [f"(gps|decimal|centroid)?(lon|lng|long|longitude?|bujur){_DEGREES}"],
    "lat": [f"(gps|decimal|centroid)?(lat|latitude?|lintang){_DEGREES}"],
}
_FROM = f"(source|from|src|origin|orig|origem|origen)(place|zone|node)?{_CODE}"
_TO = f"(target|to|dst|destination|dest|destino)(place|zone|node)?{_CODE}"


class Form(NamedTuple):
    """A kind of table.

    Attributes:
        name: What it lists.
        sheet: A pattern for the name of its sheet in a workbook, or of its file in a zip.
        needs: What its header must have, in words.
        needed: The same, as sets of columns, of which one is enough.
        most_rows: Its limit.
        headings: Patterns for the headings of each column, without their spaces. A column's own name goes before the
            first pattern, and that before the next.
    """

    name: str
    sheet: str
    needs: str
    needed: list[set[str]]
    most_rows: int
    headings: dict[str, list[str]]

    def fits(self, header: list[str]) -> bool:
        """Say whether a header has the columns that are needed."""
        found = self.columns_in(header).keys()
        return any(found >= columns for columns in self.needed)

    def columns_in(self, header: list[str]) -> dict[str, list[int]]:
        """Return, for each column that a header has, the places of the headings that fit it best."""
        names = list(map(squeezed, header))
        found = {}
        for column, patterns in self.headings.items():
            for pattern in [squeezed(column), *patterns]:
                if places := [place for place, name in enumerate(names) if re.fullmatch(pattern, name)]:
                    found[column] = places
                    break
        return found


@lru_cache(2**14)
def squeezed(heading: str) -> str:
    """Return a heading in lower case, with nothing but its letters and digits."""
    return simple(heading[:100]).replace(" ", "")


PLACES = Form(
    "places",
    "(.*[^a-z])?(places?|locations?)([^a-z].*)?",
    "id, and x and y in metres or lon and lat",
    [{"id", "x", "y"}, {"id", "lon", "lat"}],
    MOST_PLACES,
    {
        "id": [f"(place|location|loc|building|house|household|site){_CODE}", "code|codigo", "name|label|nombre|nome"],
        **_POSITION,
        "vectors": ["(n|num|numberof)?(vectors?|mosquito(e?s)?)(count)?"],
        "kind": ["(place|location|building)?(kind|type)|tipo", "category"],
        "district": [f"district{_CODE}|distrito", "districtname", "zone|neighbou?rhood|ward|barrio|bairro"],
    },
)
PEOPLE = Form(
    "people",
    "(.*[^a-z])?(people|persons?|hosts)([^a-z].*)?|population",
    "home",
    [{"home"}],
    MOST_PEOPLE,
    {
        "home": [f"home(place|location)?{_CODE}", f"(house|household|hh|residence){_CODE}|hid|casa|hogar|domicilio"],
        "day_place": [f"day(time)?(place|location|loc){_CODE}", f"(work|workplace|school|workorschool){_CODE}"],
        "age": ["age(in)?(years?|yrs?|y)", "edad|idade|umur"],
    },
)
LINKS = Form(
    "links",
    "(.*[^a-z])?(links?|edges?)([^a-z].*)?",
    "source and target",
    [{"source", "target"}],
    10 * MOST_PLACES,
    {"source": [_FROM, "(place|node|id|house|v)[1a]|[aiu]"], "target": [_TO, "(place|node|id|house|v)[2b]|[bjv]"]},
)
ZONES = Form(
    "zones",
    "(.*[^a-z])?(zones?|districts?)([^a-z].*)?",
    "id, people, and x and y in metres or lon and lat",
    [{"id", "people", "x", "y"}, {"id", "people", "lon", "lat"}],
    MOST_PLACES,
    {
        "id": [f"(zone|district){_CODE}", "code|codigo|geoid|fips", "(zone|district)?name|label|nombre|nome"],
        **_POSITION,
        "people": [r"(total)?(population|pop)(total|\d{4})?|residents|inhabitants|hosts|poblacion|populacao"],
    },
)
FLOWS = Form(
    "flows",
    "(.*[^a-z])?(flows?|od)([^a-z].*)?|commut(ers|ing)",
    "origin, destination and commuters",
    [{"origin", "destination", "commuters"}],
    MOST_PEOPLE,
    {
        "origin": [_FROM, f"(home|residence)(zone)?{_CODE}"],
        "destination": [_TO, f"(work|workplace)(zone)?{_CODE}"],
        "commuters": ["flows?|workers|people", "trips|count|n|weight|value|freq"],
    },
)
FORMS = (PLACES, PEOPLE, LINKS, ZONES, FLOWS)
