"""From a raster in any of its forms to its cells. The forms are told apart by content."""

import io
from tokenize import TokenError

import numpy as np

from abm.errors import InputError
from abm.inputs.archives import sheet_inside, unpacked
from abm.inputs.attachment import MOST_BYTES_OF_A_SPACE, Attachment
from abm.inputs.rasters.esri import read_esri
from abm.inputs.rasters.geotiff import TIFF_MARKS, read_geotiff
from abm.inputs.rasters.raster import Raster, check_shape

_ARRAY_MARK = b"\x93NUMPY"


def read_raster(file: Attachment, member: str | None) -> Raster:
    """Read an ESRI ASCII grid, a GeoTIFF or a .npy file, which may be the `member` of a zip."""
    if sheet_inside(file, member) is not None:
        raise InputError(f"{file} is no zip with a file called {member}, so space.sheet has no use.")
    file = unpacked(file, MOST_BYTES_OF_A_SPACE, member, "space.sheet")
    if file.content.startswith(TIFF_MARKS):
        return read_geotiff(file)
    return _array(file) if file.content.startswith(_ARRAY_MARK) else read_esri(file)


def _array(file: Attachment) -> Raster:
    try:
        array = np.load(io.BytesIO(file.content), allow_pickle=False)
    except (ValueError, TypeError, EOFError, MemoryError, OverflowError, SyntaxError, TokenError) as error:
        raise InputError(f"{file} is not an array of numbers: {error}") from None
    check_shape(file, array.shape, array.dtype)
    return Raster(array.astype(float), [])
