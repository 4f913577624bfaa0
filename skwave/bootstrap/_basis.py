"""Choose wavelet packets whose coefficients can be resampled as if they were independent."""

from collections.abc import Callable

import numpy as np
from scipy import special

from skwave._types import Array
from skwave._wavelets import packets
from skwave._wavelets.packets import Basis, Node
from skwave._wavelets.pyramid import deepest_level
from skwave.bootstrap._white_noise import SHORTEST, white_noise_test
from skwave.filters import WaveletFilter

_SMALLEST_BEST_NODE = 16  # coefficients; among fewer, chance decides which basis is best


def _fails_as_white_noise(x: Array, test: str, alpha: float) -> bool:
    """Tell whether any row fails, with Bonferroni's correction. Rows too short to test pass."""
    if x.shape[1] < SHORTEST:
        return False
    return white_noise_test(x, test).pvalue.min() < alpha / len(x)


def whitest_basis(
    x: Array, wavelet: WaveletFilter, depth: int, test: str, alpha: float, octaves: bool
) -> Basis:
    """Split from the top down until each node passes for white noise, in every row of x.

    This is section 6 of Percival, Sardy and Davison (2001). With `octaves`, the low-pass node is
    always split, so the search starts from the DWT.
    """

    def leaves(node: Node, values: Array) -> Basis:
        level, index = node
        if level == depth:
            return (node,)
        must_split = octaves and index == 0
        if not must_split and not _fails_as_white_noise(values, test, alpha):
            return (node,)
        halves = packets.split(values[:, None], np.array([index]), wavelet)
        lower, upper = packets.children(node)
        return leaves(lower, halves[:, 0]) + leaves(upper, halves[:, 1])

    return leaves((0, 0), x)


def entropies(nodes: Array) -> Array:
    """Return the cost of each node of (rows, nodes, n), whose energy is one in all."""
    return special.entr(nodes**2).sum(axis=(0, 2))


def absolute_sums(nodes: Array) -> Array:
    """Return the L1 cost of each node (Percival, Sardy and Davison 2001, section 9)."""
    return np.abs(nodes).sum(axis=(0, 2))


def best_basis(
    x: Array, wavelet: WaveletFilter, depth: int, cost: Callable[[Array], Array]
) -> Basis:
    """Return the basis of least cost (Coifman and Wickerhauser 1992), from the bottom up."""
    depth = min(depth, max(deepest_level(x.shape[1] // _SMALLEST_BEST_NODE), 0))
    nodes = x[:, None] / np.sqrt((x**2).sum())
    costs = [cost(nodes)]
    for _ in range(depth):
        nodes = packets.split(nodes, np.arange(nodes.shape[1]), wavelet)
        costs.append(cost(nodes))

    worth_splitting: set[Node] = set()
    best_costs = costs[depth]
    for level in reversed(range(depth)):
        of_children = best_costs.reshape(-1, 2).sum(axis=1)
        worth_splitting.update((level, int(n)) for n in np.flatnonzero(of_children < costs[level]))
        best_costs = np.minimum(of_children, costs[level])
    return packets.grow_basis(lambda node: node in worth_splitting)
