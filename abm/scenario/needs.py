"""The settings that a key needs in order to apply: for each of some other keys, the values that it may have."""

from typing import Any

from abm.user_objects import is_intervention


class _Given:
    """Every value of a key but None."""

    def __contains__(self, value: object) -> bool:
        return value is not None


class _WithRelease:
    """Every list of interventions that has a release."""

    def __contains__(self, entries: Any) -> bool:
        return any(getattr(entry, "kind", None) == "release" for entry in entries)


def has_a_cost(entry: Any) -> bool:
    """Say whether a built-in intervention, or its test, has one."""
    if is_intervention(entry) or not hasattr(entry, "given"):
        return False
    given = entry.given()
    return "cost" in given or ("screening" in given and given["screening"].cost is not None)


class _WithCost:
    """Every list of interventions of which one has a cost."""

    def __contains__(self, entries: Any) -> bool:
        return any(map(has_a_cost, entries))


class _NotAllZero:
    """Every number but 0, and every list with such a one."""

    def __contains__(self, value: Any) -> bool:
        return any(value) if isinstance(value, tuple | list) else value != 0


LATTICE = (("space.kind", ("lattice",)),)
GRID = (("space.kind", ("lattice", "raster")),)
DRAWN_SPECIES = (("space.kind", ("lattice", "graph")),)
FROM_FILE = (("space.kind", ("graph", "raster", "town")),)
GRAPH = (("space.kind", ("graph",)),)
RASTER = (("space.kind", ("raster",)),)
FORCED = (("forcing.file", _Given()),)
WARMED = (*FORCED, ("forcing.kind", ("temperature", "ecology")))
BREEDING = (*FORCED, ("forcing.kind", ("ecology",)))
RAINED_ON = (("forcing.rain", _Given()),)
RELEASED = (("interventions", _WithRelease()),)
COSTED = (("interventions", _WithCost()),)
MIXED = (("space.kind", ("mixed",)),)
TOWN = (("space.kind", ("town",)),)
GENERATED = (*TOWN, ("space.places", (None,)))
WITHOUT_ZONES = (*TOWN, ("space.zones", (None,)))
WITHOUT_LINKS = (*TOWN, ("space.links", (None,)))
BY_ITS_SIZE = (("space.kind", ("mixed", "town")), *((f"space.{key}", (None,)) for key in ("places", "file", "zones")))
VECTORS = (("transmission.route", ("vector",)),)
BY_A_PYRAMID = (("host.pyramid", _Given()),)
IMPORTED = (("seeding.imports", _NotAllZero()),)
SEEDED = (("seeding.place", ("centre", "random", "named")),)
NAMED = (("seeding.place", ("named",)),)
SCATTERED = (("seeding.place", ("random",)),)
