"""Rasters from an ESRI ASCII grid or a NumPy array, as each cell's share of hosts."""

import io
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError, listed
from abm.inputs.attachment import Attachment
from abm.inputs.text import decode

MOST_CELLS = 50_000_000
_USUAL_NODATA = -9999
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan", re.I)
_ARRAY_MARK = b"\x93NUMPY"
_HEADER_LINE = re.compile(
    r'[\s,;]*"?(ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|d[xy]|nodata_value)[\s,;"]+([^\s;"]+).*\n', re.I
)


@dataclass(frozen=True, eq=False)
class HostMap:
    """The share of hosts in each cell, with NaN for empty ground; the number of other cells; and what was read."""

    shares: NDArray[np.float64]
    sites: int
    summary: str
    notes: list[str]


def attach_array(array: np.ndarray) -> Attachment:
    """Return an array as a .npy file. Masked cells become NaN."""
    _check_shape("The raster", array.shape, array.dtype)
    content = io.BytesIO()
    np.save(content, np.ma.filled(array.astype(float), np.nan))
    return Attachment(content.getvalue(), "raster.npy")


def is_raster(file: Attachment) -> bool:
    """Say whether a file is meant as a raster."""
    start = file.content[:200].replace(b"\0", b"").lower()
    return file.suffix in (".asc", ".npy") or re.match(rb"\W*n(cols|rows)", start) is not None


@lru_cache(4)
def read_host_map(
    file: Attachment,
    values: str | None = None,
    half_count: float | None = None,
    classes: Mapping[str, float] | None = None,
) -> HostMap:
    """Read a raster of "shares", "counts" or "classes". Without `values`, the other options or the range decide."""
    cells, notes = _array(file) if file.content.startswith(_ARRAY_MARK) else _esri(file)
    known = cells[~np.isnan(cells)]
    if not len(known):
        raise InputError(f"{file} has no cell with data.")
    meaning = values or _likeliest_meaning(known, half_count, classes)
    if (meaning == "classes") != bool(classes) or (half_count and meaning != "counts"):
        raise InputError("space.classes goes with the space.values classes, and space.half_count with counts.")
    if classes:
        shares = _shares_of_classes(cells, classes, file)
    elif known.min() < 0 or known.max() > (1 if meaning == "shares" else 1e300):
        raise InputError(
            f"{file} holds values from {known.min():g} to {known.max():g}, which cannot be {meaning}. "
            "Empty ground must be the header's NODATA_value, or NaN."
        )
    elif meaning == "counts":
        shares = cells / (cells + (half_count or known.mean() or 1))
    else:
        shares = cells
    if not (values or classes or half_count):
        notes.append(
            f'Took its values as {meaning}. space.values says whether they are "shares", "counts" or "classes".'
        )
    summary = (
        f"{cells.shape[0]:,} rows by {cells.shape[1]:,} columns, {cells.size - len(known):,} cells without data, "
        f"sum {known.sum():,.3f}, highest {known.max():.7g}; as {meaning}, {np.nanmean(shares):.1%} hosts"
    )
    return HostMap(shares, len(known), summary, notes)


def _likeliest_meaning(
    known: NDArray[np.float64], half_count: float | None, classes: Mapping[str, float] | None
) -> str:
    if classes:
        return "classes"
    return "counts" if half_count or known.max() > 1 else "shares"


def _shares_of_classes(
    cells: NDArray[np.float64], classes: Mapping[str, float], file: Attachment
) -> NDArray[np.float64]:
    shares = np.full(cells.shape, np.nan)
    for name, share in classes.items():
        shares[cells == float(name)] = share
    unknown = [f"{name:g}" for name in np.unique(cells[np.isnan(shares) & ~np.isnan(cells)])]
    if unknown:
        raise InputError(f"space.classes has no share for the classes {listed(unknown)} of {file}.")
    return shares


def _check_shape(name: object, shape: tuple[int, ...], dtype: np.dtype | None = None) -> None:
    if len(shape) != 2 or min(shape) < 1 or (dtype and dtype.kind not in "biuf"):
        raise InputError(f"{name} must be a grid of numbers, but is {dtype or 'text'} of shape {shape}.")
    if shape[0] * shape[1] > MOST_CELLS:
        raise InputError(f"{name} has {shape[0] * shape[1]:,} cells, and the limit is {MOST_CELLS:,}.")


def _array(file: Attachment) -> tuple[NDArray[np.float64], list[str]]:
    try:
        array = np.load(io.BytesIO(file.content), allow_pickle=False)
    except (ValueError, EOFError, MemoryError) as error:
        raise InputError(f"{file} is not an array of numbers: {error}") from None
    _check_shape(file, array.shape, array.dtype)
    return array.astype(float), []


def _esri(file: Attachment) -> tuple[NDArray[np.float64], list[str]]:
    header, body = _split_header(decode(file.content, file))
    try:
        rows, columns = int(header["nrows"]), int(header["ncols"])
        empty = float(header.get("nodata_value", _USUAL_NODATA))
    except (KeyError, ValueError):
        raise InputError(f"{file} is not an ESRI ASCII grid: it must begin with numbers for ncols and nrows.") from None
    _check_shape(file, (rows, columns))
    cells = _numbers(body, file)
    if len(cells) != rows * columns:
        raise InputError(f"{file} has {len(cells):,} values, but its header says {rows:,} rows of {columns:,}.")
    is_empty = np.isclose(cells, empty, rtol=1e-6, atol=0)
    notes = []
    if "nodata_value" not in header and is_empty.any():
        notes.append(f"It names no NODATA_value, so {_USUAL_NODATA} is taken as empty ground.")
    return np.where(is_empty, np.nan, cells).reshape(rows, columns), notes


def _split_header(text: str) -> tuple[dict[str, str], str]:
    """Return the values in a grid's header by name, and the text after it."""
    header = {}
    place = 0
    while line := _HEADER_LINE.match(text, place):
        name, value = line.groups()
        header[name.lower()] = value.strip(",").replace(",", ".")
        place = line.end()
    return header, text[place:]


def _numbers(body: str, file: Attachment) -> NDArray[np.float64]:
    body = body.replace('"', " ")
    has_decimal_commas = "." not in body and re.search(r"\d[ \t;]+-?\d", body) is not None
    body = body.replace(",", "." if has_decimal_commas else " ").replace(";", " ")
    try:
        with warnings.catch_warnings(action="error"):
            return np.fromstring(body, sep=" ") if body.strip() else np.empty(0)
    except (ValueError, DeprecationWarning):
        word = next((word for word in body.split() if not _NUMBER.fullmatch(word)), "")
        raise InputError(f'{file} has "{word[:40]}" among its numbers.') from None
