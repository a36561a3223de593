"""ESRI ASCII grids."""

import re
import warnings

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError
from abm.inputs.attachment import Attachment
from abm.inputs.rasters.raster import Frame, Raster, check_shape
from abm.inputs.text import decode

_USUAL_NODATA = -9999
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan", re.I)
_HEADER_LINE = re.compile(
    r'[\s,;]*"?(ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|d[xy]|nodata_value)[\s,;"]+([^\s;"]+).*\n', re.I
)


def read_esri(file: Attachment) -> Raster:
    """Read a grid, with any usual separator and decimal mark."""
    header, body = _split_header(decode(file.content, file))
    try:
        rows, columns = int(header["nrows"]), int(header["ncols"])
        empty = float(header.get("nodata_value", _USUAL_NODATA))
    except (KeyError, ValueError):
        raise InputError(f"{file} is not an ESRI ASCII grid: it must begin with numbers for ncols and nrows.") from None
    check_shape(file, (rows, columns))
    cells = _numbers(body, file)
    if len(cells) != rows * columns:
        raise InputError(f"{file} has {len(cells):,} values, but its header says {rows:,} rows of {columns:,}.")
    is_empty = np.isclose(cells, empty, rtol=1e-6, atol=0)
    notes = []
    if "nodata_value" not in header and is_empty.any():
        notes.append(f"It names no NODATA_value, so {_USUAL_NODATA} is taken as empty ground.")
    sides = [header.get(name, header.get("cellsize")) for name in ("dx", "dy")]
    cell_size = " by ".join(side[:10] for side in sides if side) if all(sides) else ""
    return Raster(np.where(is_empty, np.nan, cells).reshape(rows, columns), notes, cell_size, _frame(header, rows))


def _frame(header: dict[str, str], rows: int) -> Frame | None:
    """Return where a grid lies, with NaN for what makes no sense. Without a corner, that is at 0."""
    if "cellsize" not in header and not {"dx", "dy"} <= header.keys():
        return None
    stated = {name: float(value) if _NUMBER.fullmatch(value) else np.nan for name, value in header.items()}
    width, height = (stated[name if name in stated else "cellsize"] for name in ("dx", "dy"))
    if width <= 0 or height <= 0:
        width = height = np.nan
    left = stated["xllcenter"] - width / 2 if "xllcenter" in stated else stated.get("xllcorner", 0)
    bottom = stated["yllcenter"] - height / 2 if "yllcenter" in stated else stated.get("yllcorner", 0)
    return Frame((left, bottom + rows * height), (width, 0), (0, -height), None)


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
