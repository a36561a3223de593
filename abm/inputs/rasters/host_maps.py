"""A raster in any of its forms, as each cell's share of hosts."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError, listed
from abm.inputs.attachment import Attachment
from abm.inputs.rasters.geotiff import TIFF_MARKS
from abm.inputs.rasters.raster import check_shape
from abm.inputs.rasters.reading import read_raster


@dataclass(frozen=True, eq=False)
class HostMap:
    """The share of hosts in each cell, with NaN for empty ground; the number of other cells; and what was read."""

    shares: NDArray[np.float64]
    sites: int
    summary: str
    notes: list[str]


def attach_array(array: np.ndarray) -> Attachment:
    """Return an array as a .npy file. Masked cells become NaN."""
    check_shape("The raster", array.shape, array.dtype)
    content = io.BytesIO()
    np.save(content, np.ma.filled(array.astype(float), np.nan))
    return Attachment(content.getvalue(), "raster.npy")


def is_raster(file: Attachment) -> bool:
    """Say whether a file is meant as a raster."""
    start = file.content[:200].replace(b"\0", b"").lower()
    return (
        file.content.startswith(TIFF_MARKS)
        or file.suffix in (".asc", ".npy")
        or re.match(rb"\W*n(cols|rows)", start) is not None
    )


@lru_cache(4)
def read_host_map(
    file: Attachment,
    values: str | None = None,
    half_count: float | None = None,
    classes: Mapping[str, float] | None = None,
    member: str | None = None,
) -> HostMap:
    """Read a raster of "shares", "counts" or "classes". Without `values`, the other options or the range decide."""
    cells, notes, cell_size, _ = read_raster(file, member)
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
    of_cells = f" (a cell is {cell_size})" if cell_size else ""
    summary = (
        f"{cells.shape[0]:,} rows by {cells.shape[1]:,} columns{of_cells}, "
        f"{cells.size - len(known):,} cells without data, "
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
