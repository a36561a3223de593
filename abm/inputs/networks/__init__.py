"""Networks, from files and from Python."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inputs.networks.network import HOST, UNSTATED, VECTOR, Network, attach_graph, is_network, read_network

__all__ = ["HOST", "UNSTATED", "VECTOR", "Network", "attach_graph", "is_network", "read_network"]

__getattr__ = door(__name__)
