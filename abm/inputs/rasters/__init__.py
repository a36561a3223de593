"""Rasters: their cells, where they lie, and each cell's share of hosts."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inputs.rasters.host_maps import HostMap, attach_array, is_raster, read_host_map
    from abm.inputs.rasters.raster import Frame
    from abm.inputs.rasters.reading import read_raster

__all__ = ["Frame", "HostMap", "attach_array", "is_raster", "read_host_map", "read_raster"]

__getattr__ = door(__name__)
