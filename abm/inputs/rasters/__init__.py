"""Rasters, as each cell's share of hosts."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inputs.rasters.host_maps import HostMap, attach_array, is_raster, read_host_map

__all__ = ["HostMap", "attach_array", "is_raster", "read_host_map"]

__getattr__ = door(__name__)
