"""Which two columns of a table hold the ends of edges: the user says so, or their names, or their labels."""

import re
from itertools import combinations

import pyarrow.compute as pc

from abm.errors import InputError, did_you_mean, listed
from abm.inputs.attachment import Attachment
from abm.inputs.cells import Cells, Grid, Meaning, is_numeric, joined, matches, meaning_of, only, simple, words_of
from abm.inputs.networks.labels import is_absent, tidied

Ends = tuple[int, int]

_SOURCES = {"source", "from", "i", "u", "src", "node1", "node 1", "id1", "origin", "ego", "node a"}
_TARGETS = {"target", "to", "j", "v", "dst", "node2", "node 2", "id2", "destination", "alter", "node b"}
# What can be taken out of two names so that the same is left, as in origin_town and destination_town.
_MARKS = (
    (
        r"\b(source|from|src|orig(in|em|en|ine)?|sender|infector|home|residence|asal|de)\b|起点|出发地?|出発地?",
        r"\b(target|to|dst|dest(ination|ino)?|receiver|recipient|infectee|work(place)?|tujuan|para)\b|终点|目的地|到着地?",
    ),
    (r"\b(start|departure)\b", r"\b(end|arrival)\b"),
    (r"(?<!\d)1$", r"(?<!\d)2$"),
    (r"\b[aio]\b", r"\b[bjd]\b"),
)
_OF_LABELS = (None, Meaning.ID, Meaning.PATIENT)
_OF_EDGES = (*_OF_LABELS, Meaning.CALENDAR, Meaning.AMOUNT, Meaning.OTHER_COUNT)
_OF_A_NODE_TABLE = ({"id", "label"}, {"id", "name"}, {"x", "y"})
_DATE_OR_FRACTION = r"^\d{4}-\d\d-\d\d|^\d\d?/\d\d?/\d\d|^-?\d*[.,]\d*[1-9]\d*$"
_MOST_COLUMNS_TRIED = 12
_ROWS_SAMPLED = 20_000
_WAY_OUT = "If it is an edge list, name the two ends with space.columns."


def named_pairs(header: list[str]) -> list[Ends]:
    """Return the pairs of columns whose names say that they are ends. Ids and codes go before other labels."""
    names = [simple(cell) for cell in header]
    sources = [place for place, name in enumerate(names) if name in _SOURCES]
    targets = [place for place, name in enumerate(names) if name in _TARGETS]
    if sources and targets:
        return [(sources[0], targets[0])]
    in_a_series = _marked(header, r"(?<!\d)3$|\bc\b")  # As V1, V2 and V3 are.
    for source, target in _MARKS:
        sources_by_rest, targets_by_rest = _marked(header, source), _marked(header, target)
        if paired := [rest for rest in sources_by_rest if rest in targets_by_rest and rest not in in_a_series]:
            of_ids = [rest for rest in paired if not rest or meaning_of(rest) is Meaning.ID]
            return [(sources_by_rest[rest], targets_by_rest[rest]) for rest in of_ids or paired]
    return []


def _marked(header: list[str], mark: str) -> dict[str, int]:
    """Return the places of the names that have a mark and can hold labels, by the rest of the name."""
    found = {}
    for place, name in enumerate(header):
        rest, marks = re.subn(mark, "", words_of(name[:100]), count=1)
        rest = re.sub(r"\b(area|place) of\b", "", rest)
        if marks and not name.isdecimal() and meaning_of(rest) in _OF_LABELS and meaning_of(name) is not Meaning.CASES:
            found[" ".join(rest.split())] = place
    return found


def ends_of(file: Attachment, header: list[str], body: Grid, columns: tuple[int | str, ...] | None) -> Ends:
    """Return the places of the two ends. `columns` are the user's."""
    if columns:
        return _asked_ends(file, header, len(body.columns), columns)
    pairs = named_pairs(header)
    if len(pairs) > 1:
        shown = "; ".join(f"{header[source]} and {header[target]}" for source, target in pairs[:5])
        file.doubt(f"its ends could be any of these pairs: {shown}. Name them with space.columns.")
    return pairs[0] if pairs else _likeliest_ends(file, header, body)


def place_of(file: Attachment, header: list[str], column: int | str) -> int:
    """Return the place of a column that the user gave by name, or by number from 1."""
    names = [simple(name) for name in header]
    if isinstance(column, int):
        return column - 1
    if column in header:
        return header.index(column)
    if simple(column) in names:
        return names.index(simple(column))
    raise InputError(f"{file} has no column {column}.{did_you_mean(column, header)} It has: {listed(header, 20)}.")


def _asked_ends(file: Attachment, header: list[str], width: int, columns: tuple[int | str, ...]) -> Ends:
    places = [place_of(file, header, column) for column in columns]
    if max(places) >= width or places[0] == places[1]:
        raise InputError(
            f"{file} has {width} columns, so its edges cannot be in columns {columns[0]} and {columns[1]}."
        )
    return places[0], places[1]


def _likeliest_ends(file: Attachment, header: list[str], body: Grid) -> Ends:
    """Return the two columns whose labels show them to be ends, or beside which nothing else can be."""
    sample = body.sample(_ROWS_SAMPLED)
    cells = {
        place: only(column, ~is_absent(column)) for place, column in enumerate(sample.columns[:_MOST_COLUMNS_TRIED])
    }
    filled = [place for place, column in cells.items() if len(column)]
    if header[:1] == [""] and len(filled) > 2 and 0 in filled:
        filled.remove(0)  # pandas and R write an index as a first column without a name.
    if len(filled) < 2:
        file.doubt("it has a single column, and so no edges. An edge list has the two ends of an edge in each row.")
        return 0, 1
    names = {place: header[place] if header and header[place] else f"column {place + 1}" for place in filled}
    objections = {place: _objection(header[place] if header else "", cells[place]) for place in filled}
    possible = [place for place in filled if not objections[place]]
    if len(possible) < 2:
        reasons = "; ".join(f"{names[place][:40]} holds {why}" for place, why in objections.items() if why)
        file.doubt(f"it has no two columns that can be the ends of edges: {reasons}. {_WAY_OUT}")
        return _most_alike(body, filled)[0]
    ends, overlap = _most_alike(sample, possible)
    if len(body) > len(sample) and (ends != tuple(possible[:2]) or not overlap):
        ends, overlap = _most_alike(body, possible)
    if doubt := _doubt(header, names, {place: cells[place] for place in possible}, sample, ends, overlap):
        file.doubt(doubt)
    return ends


def _doubt(
    header: list[str], names: dict[int, str], possible: dict[int, Cells], sample: Grid, ends: Ends, overlap: float
) -> str | None:
    """Say what speaks against the likeliest ends, if anything does."""
    are_numbers = {place: is_numeric(cells[:200].to_pylist()) for place, cells in possible.items()}
    source, target = ends
    are_like = are_numbers[source] == are_numbers[target]
    subjects = [name for name in header if meaning_of(name) not in _OF_EDGES]
    if len(names) > 2 and any(usual <= {*map(simple, header)} for usual in _OF_A_NODE_TABLE):
        return f"its header is that of a table of nodes, which goes in space.nodes. {_WAY_OUT}"
    has_few_labels = len(sample) > 4 and len(pc.unique(joined([possible[source], possible[target]]))) < 3
    if has_few_labels or len(sample.columns) > _MOST_COLUMNS_TRIED:
        return f"nothing shows which of its {len(sample.columns)} columns hold the ends of edges. {_WAY_OUT}"
    # Small numbers recur in any two columns, so they weigh less than a header about other things.
    is_crowded = bool(header) and len(names) > 3 and list(names)[:2] != [source, target]
    if overlap and are_like and not ((subjects or is_crowded) and (are_numbers[source] or overlap < 0.3)):
        return None
    if subjects:
        return f"no two of its columns name the same nodes, and {listed(subjects, 3)} is not about edges. {_WAY_OUT}"
    pairs = len(pc.unique(pc.binary_join_element_wise(sample.columns[source], sample.columns[target], "\n")))
    keys = [end for end in ends if len(pc.unique(sample.columns[end])) == pairs > 2]
    if keys and (header or not are_like):
        return (
            f"it seems to list nodes, and not edges: each {names[keys[0]]} has one {names[sum(ends) - keys[0]]}. "
            f"A table of nodes goes in space.nodes. {_WAY_OUT}"
        )
    others = [place for place in possible if place not in ends]
    are_set_apart = not any(are_numbers[end] for end in ends) and all(are_numbers[place] for place in others)
    if len(names) > 3 or (others and not are_set_apart):
        return f"its ends could be any of {listed(names[place] for place in possible)}. {_WAY_OUT}"
    return None


def _objection(name: str, cells: Cells) -> str | None:
    if (meaning := meaning_of(name)) not in _OF_LABELS:
        return f"{meaning.value} by its name"
    if re.search(r"\b(lower|upper|min|max|mean|median)\b", words_of(name)):
        return "a measure by its name"
    first = cells[:200]
    if matches(first, _DATE_OR_FRACTION).mean() > 0.5:
        return "dates or fractions"
    if 3 < len(cells) < 200 and matches(cells, r"^(19[5-9]|20[0-4])\d$").all() and len(pc.unique(cells)) == len(cells):
        return "years"
    return None


def _most_alike(body: Grid, places: list[int]) -> tuple[Ends, float]:
    """Return the first two of some columns, unless two others share far more of their labels, and that share."""
    labels = {place: pc.unique(body.columns[place]) for place in places}
    labels = {place: pc.unique(tidied(only(cells, ~is_absent(cells)))) for place, cells in labels.items()}

    def overlap(a: int, b: int) -> float:
        shared = pc.sum(pc.is_in(labels[a], labels[b])).as_py() or 0
        return shared / (len(labels[a]) + len(labels[b]) - shared + 1)

    overlaps = {(a, b): overlap(a, b) for a, b in combinations(places, 2)}
    first = places[0], places[1]
    better = [pair for pair in overlaps if overlaps[pair] > max(0.3, 3 * overlaps[first])]
    # The classes or the sexes of two people are shared too, but are fewer than the people.
    ends = max(better, key=lambda pair: overlaps[pair] * len(labels[pair[0]]), default=first)
    return ends, overlaps[ends]
