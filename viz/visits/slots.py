"""The kinds of file that can be uploaded. A visit has at most one of each."""

from dataclasses import dataclass, fields

from abm.inputs import MEGABYTE, MOST_BYTES_OF_A_SPACE, MOST_BYTES_OF_A_TABLE, TableOptions
from abm.scenario import KEYS

TABLE_OPTIONS = tuple(each.name for each in fields(TableOptions))


@dataclass(frozen=True)
class Slot:
    """The place for one kind of file.

    Attributes:
        name: What the code calls it.
        label: What the page does.
        hint: What such a file holds.
        limit: Its reader's, in bytes.
        options: The answers that say how to read it.
        key: The scenario's key that it fills, if any.
        space: The kind of space that it is, or is a part of.
        needs: The slot without whose file it cannot be read.
    """

    name: str
    label: str
    hint: str
    limit: int
    options: tuple[str, ...] = ()
    key: str = ""
    space: str = ""
    needs: str = ""

    @property
    def answer(self) -> str:
        """The name of the answer that says where its file is."""
        return f"file.{self.name}"

    def is_about(self, answer: str) -> bool:
        """Say whether an answer is about its file, and so goes when that does."""
        if self.name == "scenario":
            return is_of_the_model(answer)
        return answer in self.options or answer.startswith(f"{self.name}.")


def _of_a_town(name: str, hint: str, needs: str = "") -> Slot:
    return Slot(name, f"Town: {name}", hint, MOST_BYTES_OF_A_SPACE, key=f"space.{name}", space="town", needs=needs)


_ALL = (
    Slot(
        "cases",
        "Cases",
        "Counts by date, or a row for each patient",
        MOST_BYTES_OF_A_TABLE,
        tuple(f"cases.{name}" for name in TABLE_OPTIONS),
    ),
    Slot(
        "serosurvey",
        "Serosurvey",
        "Ages, with the numbers tested and positive",
        MOST_BYTES_OF_A_TABLE,
        ("serosurvey.where", "serosurvey.sheet"),
    ),
    Slot(
        "weather",
        "Weather",
        "Temperatures by date, and perhaps rain",
        MOST_BYTES_OF_A_TABLE,
        tuple(f"forcing.{name}" for name in ("kind", *TABLE_OPTIONS, "unit", "rain")),
        "forcing.file",
    ),
    Slot(
        "pyramid",
        "Population by age",
        "A census table",
        MOST_BYTES_OF_A_TABLE,
        ("host.pyramid_where", "host.pyramid_year", "host.pyramid_sheet"),
        "host.pyramid",
    ),
    Slot("scenario", "Scenario", "A TOML file, in place of a preset", MEGABYTE),
    Slot(
        "network",
        "Network",
        "An edge list, a matrix, GraphML or GML",
        MOST_BYTES_OF_A_SPACE,
        ("space.columns", "space.weights", "space.sheet"),
        "space.file",
        "graph",
    ),
    Slot("nodes", "Network: nodes", "A row for each", MOST_BYTES_OF_A_SPACE, (), "space.nodes", "graph", "network"),
    Slot(
        "raster",
        "Raster",
        "A map of shares, counts or classes, with a site for each cell",
        MOST_BYTES_OF_A_SPACE,
        ("space.values", "space.half_count", "space.classes", "space.sheet"),
        "space.file",
        "raster",
    ),
    _of_a_town("places", "Ids and positions; or a workbook or zip with all the town's tables"),
    _of_a_town("people", "Each one's home and day place", needs="places"),
    _of_a_town("links", "The pairs of places between which mosquitoes fly", needs="places"),
    _of_a_town("zones", "Ids, positions and people, in place of places"),
    _of_a_town("flows", "Commuters between zones", needs="zones"),
    Slot(
        "population",
        "Town: raster of people",
        "People by cell, in place of places or zones",
        MOST_BYTES_OF_A_SPACE,
        ("space.sheet",),
        "space.file",
        "town",
    ),
)
SLOTS: dict[str, Slot] = {slot.name: slot for slot in _ALL}
OF_FILES = tuple(option for slot in _ALL for option in slot.options)
"""The answers that say how to read an upload."""


def is_of_the_model(answer: str) -> bool:
    """Say whether an answer changes the scenario that was started from, or frees its keys."""
    return answer == "fit.free" or (answer in KEYS and answer not in OF_FILES)
