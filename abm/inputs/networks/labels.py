"""From the labels at the ends of edges to the numbers of nodes, which go by first mention."""

import re
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from abm.errors import listed
from abm.inputs.cells import Cells, Mask, as_mask, distinct, joined, matches, text_cells
from abm.inputs.networks.records import check_size

ABSENT = ("", "NA", "NaN", "nan", "#N/A")
NO_NODE = -1
_BLOCK = 2**17  # Ends that are looked at together, so that nothing of the whole length need be made.

Numbered = tuple[NDArray[Any], NDArray[np.int32]]
"""The labels, and for each edge the places of its two ends among them."""


def is_absent(cells: Cells) -> Mask:
    """Say of each cell whether it holds no label."""
    return as_mask(pc.is_in(cells, text_cells(list(ABSENT))))


def tidied(labels: Cells) -> Cells:
    """Undo the point that a whole number gets in a column with a gap, and R's 1e+05. Spell accents in one way."""
    if pc.any(pc.match_substring(labels, "+0")).as_py():
        labels = text_cells([_without_exponent(label) for label in labels.to_pylist()])
    if pc.any(pc.ends_with(labels, ".0")).as_py():
        labels = pc.replace_substring_regex(labels, r"^(\d+)\.0$", r"\1")
    if not pc.all(pc.string_is_ascii(labels)).as_py():
        labels = text_cells([normalize("NFC", label) for label in labels.to_pylist()])
    return labels


def _without_exponent(label: str) -> str:
    is_whole = re.fullmatch(r"\d(\.\d+)?[eE]\+0\d", label) and float(label).is_integer()
    return str(int(float(label))) if is_whole else label


def numbered_by_digits(sources: Cells, targets: Cells) -> Numbered | None:
    """Number the nodes if each label is the plain spelling of a whole number. This is far quicker than for text."""
    longest = max(pc.max(pc.binary_length(cells)).as_py() for cells in (sources, targets))
    ends = np.empty((len(sources), 2), np.int32 if longest < 10 else np.int64)
    with ThreadPoolExecutor(2) as threads:
        is_filled = all(threads.map(_fill_with_numbers, ends.T, (sources, targets)))
    return numbered(ends) if is_filled else None


def _fill_with_numbers(column: NDArray[np.integer], cells: Cells) -> bool:
    for start in range(0, len(cells), _BLOCK):
        block = cells[start : start + _BLOCK]
        try:
            numbers = block.cast(pa.from_numpy_dtype(column.dtype)).to_numpy()
        except pa.ArrowInvalid:
            return False
        signed_or_padded = block.filter(pc.less(block, "1"))
        if pc.any(pc.not_equal(signed_or_padded, "0")).as_py():
            return False
        column[start : start + _BLOCK] = numbers
    return True


def numbered_by_text(sources: Cells, targets: Cells, name: object) -> Numbered:
    """Number the nodes, whatever their labels. An end without one becomes NO_NODE."""
    spellings, ends = _encoded(sources, targets)
    check_size(1, pc.max(pc.utf8_length(spellings)).as_py(), name)
    labels = pc.if_else(is_absent(spellings), "", tidied(spellings))
    if not labels.equals(spellings):
        labels, own = distinct(labels)
        ends = own[ends].astype(np.int32, copy=False)
    order, ends = numbered(ends)
    texts = labels.take(order)
    if (absent := pc.index(texts, "").as_py()) >= 0:
        ends = np.where(ends == absent, NO_NODE, ends - (ends > absent))
        texts = texts.filter(pc.not_equal(texts, ""))
    return texts.to_numpy(zero_copy_only=False), ends


def _encoded(sources: Cells, targets: Cells) -> tuple[Cells, NDArray[np.int32]]:
    """Return each spelling once, and for each end the place of its own."""
    encoded = pc.dictionary_encode(joined([sources, targets]), memory_pool=pa.system_memory_pool())
    places = np.concatenate([chunk.indices for chunk in encoded.chunks])
    spellings = encoded.chunks[-1].dictionary
    del encoded  # It is as large as the result.
    return spellings, places.reshape(2, -1).T.copy()


def numbered(ends: NDArray[np.integer]) -> Numbered:
    """Number the nodes whose labels are the whole numbers in an array, which may be overwritten."""
    flat = ends.ravel()
    if flat.min() < 0 or flat.max() > 2 * len(flat) + 1000:
        encoded = pa.array(flat).dictionary_encode()
        return encoded.dictionary.to_numpy().astype(np.int64), encoded.indices.to_numpy().reshape(-1, 2)
    first_mention = np.full(int(flat.max()) + 1, len(flat), np.int32)
    for start in range(0, len(flat), _BLOCK):
        block = flat[start : start + _BLOCK]
        np.minimum.at(first_mention, block, np.arange(start, start + len(block), dtype=np.int32))
    labels = flat[np.sort(first_mention[first_mention < len(flat)])].astype(np.int64)
    number = first_mention
    number[labels] = np.arange(len(labels))
    for start in range(0, len(flat), _BLOCK):
        flat[start : start + _BLOCK] = number.take(flat[start : start + _BLOCK])
    return labels, flat.astype(np.int32, copy=False).reshape(-1, 2)


def final_labels(labels: NDArray[Any], notes: list[str]) -> NDArray[Any]:
    """Return whole numbers if all are spelled as such, and otherwise text. Note those that look like slips."""
    if labels.dtype.kind == "i":
        return labels.astype(np.int64, copy=False)
    texts = pa.array(labels, pa.string())
    is_whole = matches(texts, r"^(0|-?[1-9]\d*)$")
    if is_whole.all():
        try:
            return texts.cast(pa.int64()).to_numpy()
        except pa.ArrowInvalid:
            pass  # They are too long.
    elif is_whole.mean() > 0.7:
        notes.append(f"Its labels are whole numbers, but for {listed(labels[~is_whole])}.")
    if len(rounded := labels[matches(texts, r"^\d[.,]\d+E\+\d+$")]):
        notes.append(
            f"A spreadsheet seems to have rounded the labels {listed(rounded, 3)}, which may have merged nodes."
        )
    note_likenesses(texts, labels, "nodes", notes)
    return labels.astype(object, copy=False)


def note_likenesses(texts: Cells, labels: NDArray[Any], things: str, notes: list[str]) -> None:
    """Note the labels that may be meant for one and the same of some things."""
    bare = pc.utf8_lower(texts)
    if not pc.all(pc.string_is_ascii(bare)).as_py():
        bare = pc.replace_substring_regex(pc.utf8_normalize(bare, "NFKD"), r"[\x{300}-\x{36f}]", "")
    if matches(bare, r"[.\s]").any():
        bare = pc.utf8_trim_whitespace(pc.replace_substring_regex(bare, r"[.\s]+", " "))
    kinds, places = distinct(bare)
    if len(kinds) < len(labels):
        repeated = np.flatnonzero(np.bincount(places) > 1)
        groups = (" and ".join(f'"{label}"' for label in labels[places == kind][:3]) for kind in repeated)
        shown = listed(groups, 4)
        notes.append(f"Labels that differ only in case, accents, spaces or full stops are separate {things}: {shown}.")
