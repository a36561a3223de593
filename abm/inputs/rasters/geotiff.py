"""GeoTIFF, which needs the extra `geotiff`."""

import math
import warnings
from typing import Any

import numpy as np

from abm.errors import InputError
from abm.inputs.attachment import Attachment
from abm.inputs.rasters.raster import Frame, Raster, check_shape

TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_METRES_IN_A_DEGREE = 111_195  # Of a great circle, on a sphere of the Earth's mean radius.


def read_geotiff(file: Attachment) -> Raster:
    """Read a single band, with its scale and its mask."""
    try:
        import rasterio  # noqa: PLC0415  # An extra.
    except ImportError:
        raise InputError(f'{file} is a GeoTIFF. In the project\'s folder, run: pip install ".[geotiff]"') from None
    try:
        # With one driver and a file in memory, nothing that the file names is opened.
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.MemoryFile(file.content) as memory,
            memory.open(driver="GTiff") as tiff,
        ):
            return _raster(file, tiff)
    except InputError:
        raise
    except Exception as error:  # GDAL's own errors have no public class.
        raise InputError(
            f"{file} is a TIFF, but is damaged or cut short: {str(error.__cause__ or error)[-150:]}"
        ) from None


def _raster(file: Attachment, tiff: Any) -> Raster:
    bands = [kind for kind in tiff.colorinterp if kind.name != "alpha"]
    if len(bands) != 1:
        raise InputError(
            f"{file} has {len(bands)} bands, as a picture or a series has. Save the one with the data alone."
        )
    check_shape(file, tiff.shape, np.dtype(tiff.dtypes[0]))
    check_shape(file, tiff.block_shapes[0])
    cells = tiff.read(1, masked=True, out_dtype=float).filled(np.nan)
    if (tiff.scales[0], tiff.offsets[0]) != (1, 0):
        cells = cells * tiff.scales[0] + tiff.offsets[0]
    return Raster(cells, [], _cell_size(tiff), _frame(tiff))


def _frame(tiff: Any) -> Frame | None:
    if tiff.transform.is_identity:
        return None
    is_in_degrees = None
    unit = 1.0
    if tiff.crs and tiff.crs.is_geographic:
        is_in_degrees = True
    elif tiff.crs and tiff.crs.is_projected:
        is_in_degrees = False
        unit = tiff.crs.linear_units_factor[1]
    across, down, corner = ((x * unit, y * unit) for x, y in tiff.transform.column_vectors)
    return Frame(corner, across, down, is_in_degrees)


def _cell_size(tiff: Any) -> str:
    if tiff.transform.is_identity:
        return ""
    width, height = tiff.res
    if tiff.crs and tiff.crs.is_geographic:
        latitude = (tiff.bounds.top + tiff.bounds.bottom) / 2
        across = width * _METRES_IN_A_DEGREE * math.cos(math.radians(latitude))
        return f"{width:.6g} by {height:.6g} degrees, or {across:,.1f} by {height * _METRES_IN_A_DEGREE:,.1f} m"
    if tiff.crs and tiff.crs.is_projected:
        metres = tiff.crs.linear_units_factor[1]
        return f"{width * metres:,.6g} by {height * metres:,.6g} m"
    return f"{width:.6g} by {height:.6g}"
