"""What the readers make of a network or a raster, in words."""

from collections.abc import Iterator

import numpy as np

from abm.errors import listed
from abm.inputs import HOST, VECTOR, HostMap, Network
from abm.inspection.tables import ROWS_SHOWN


def describe_network(network: Network) -> Iterator[str]:
    """Yield lines on its size, its parts and its first edges."""
    from scipy.sparse import coo_array, csgraph  # noqa: PLC0415  # A heavy library, for networks only.

    nodes = len(network.labels)
    degrees = np.bincount(network.edges.ravel(), minlength=nodes)
    matrix = coo_array((np.ones(len(network.edges)), tuple(network.edges.T)), shape=(nodes, nodes))
    sizes = np.bincount(csgraph.connected_components(matrix, directed=False)[1])
    yield f"A network of {network.summary}"
    yield f"Highest degree {degrees.max():,}, and {np.sum(degrees == 0):,} isolated nodes"
    yield f"Components: {len(sizes):,}, the largest of {sizes.max():,} nodes"
    hosts = np.sum(network.species == HOST)
    vectors = np.sum(network.species == VECTOR)
    yield f"Stated: {hosts:,} hosts, {vectors:,} vectors, {len(network.positions):,} positions"
    if (weights := network.weights) is not None and len(weights):
        yield f"Weights from {weights.min():g} to {weights.max():g}, with a mean of {weights.mean():g}"
    pairs = network.labels[network.edges[: ROWS_SHOWN + 1]]
    yield f"Edges: {listed((f'{source} - {target}' for source, target in pairs), ROWS_SHOWN) or 'none'}"


def describe_raster(found: HostMap) -> Iterator[str]:
    """Yield lines on its size and its first cells."""
    yield f"A raster of {found.summary}"
    yield "Shares of hosts at the top left:"
    for row in found.shares[:ROWS_SHOWN]:
        yield " ".join(f"{share:5.2f}" for share in row[:8])
