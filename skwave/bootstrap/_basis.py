"""Choose wavelet packets whose coefficients can be resampled as if they were independent."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from skwave._types import Array
from skwave._wavelets import packets
from skwave._wavelets.packets import Basis, Node
from skwave.bootstrap._white_noise import SHORTEST, white_noise_test
from skwave.filters import WaveletFilter

_SMALLEST_BEST_NODE = 16


def _split(values: Array, node: Node, wavelet: WaveletFilter) -> Iterator[tuple[Node, Array]]:
    halves = packets.split(values[:, None], np.array([node[1]]), wavelet)
    return zip(packets.children(node), halves.swapaxes(0, 1), strict=True)


def whitest_basis(
    x: Array,
    wavelet: WaveletFilter,
    depth: int,
    test: str,
    alpha: float,
    octaves: bool,
    node: Node = (0, 0),
) -> Basis:
    """Split from the top down until each node passes for white noise, in every row of x.

    With `octaves`, the low-pass node is always split, so the search starts from the DWT.
    """
    forced = octaves and node[1] == 0
    if node[0] == depth or not (
        forced or (x.shape[1] >= SHORTEST and white_noise_test(x, test)[1].min() < alpha / len(x))
    ):
        return (node,)
    return tuple(
        leaf
        for child, values in _split(x, node, wavelet)
        for leaf in whitest_basis(values, wavelet, depth, test, alpha, octaves, child)
    )


def best_basis(x: Array, wavelet: WaveletFilter, depth: int) -> Basis:
    """Return the basis of least entropy (Coifman and Wickerhauser 1992), from the bottom up.

    It is pruned: no node has fewer than 16 coefficients.
    """
    depth = min(depth, max((x.shape[1] // _SMALLEST_BEST_NODE).bit_length() - 1, 0))
    nodes, costs = x[:, None] / np.sqrt((x**2).sum()), []
    for level in range(depth + 1):
        nodes = packets.split(nodes, np.arange(nodes.shape[1]), wavelet) if level else nodes
        costs.append(special.entr(nodes**2).sum(axis=(0, 2)))
    splits = [np.zeros(cost.size, bool) for cost in costs]
    for level in reversed(range(depth)):
        below = costs[level + 1].reshape(-1, 2).sum(axis=1)
        splits[level], costs[level] = below < costs[level], np.minimum(below, costs[level])
    return packets.grow_basis(lambda node: bool(splits[node[0]][node[1]]))
