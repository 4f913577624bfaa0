"""Wavelet packets of plain arrays whose rows are series, in frequency order.

Node (j, n) covers n to n + 1 times 1 / 2^(j + 1) cycles a sample and holds N // 2^j
coefficients. A node with an odd count carries its last value over when it is split.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from skwave._types import Array
from skwave._wavelets import pyramid
from skwave.filters import WaveletFilter

Node: TypeAlias = tuple[int, int]
Basis: TypeAlias = tuple[Node, ...]


def uniform_basis(level: int) -> Basis:
    """Return all the nodes of one level."""
    return tuple((level, n) for n in range(2**level))


def dwt_basis(n_levels: int) -> Basis:
    """Return the nodes that make up the DWT."""
    return ((n_levels, 0), *((level, 1) for level in range(n_levels, 0, -1)))


def grow_basis(should_split: Callable[[Node], bool], node: Node = (0, 0)) -> Basis:
    """Split nodes from the top down for as long as `should_split` holds."""
    if not should_split(node):
        return (node,)
    return tuple(leaf for child in children(node) for leaf in grow_basis(should_split, child))


def children(node: Node) -> tuple[Node, Node]:
    """Return the lower and the upper half of a node's band."""
    return (node[0] + 1, 2 * node[1]), (node[0] + 1, 2 * node[1] + 1)


def check_basis(basis: Iterable[Any]) -> Basis:
    """Sort nodes by frequency, and check that they cover every frequency once."""
    try:
        nodes = [(j, n) for j, n in basis]
        if not all(isinstance(k, Integral) and int(k) >= 0 for node in nodes for k in node):
            raise TypeError
    except (TypeError, ValueError):
        raise TypeError(
            f"basis must list (level, index) pairs, like [(1, 0), (2, 2), (2, 3)]; got {basis!r}."
        ) from None
    edge = 0.0
    nodes = sorted(((int(j), int(n)) for j, n in nodes), key=lambda node: node[1] * 0.5 ** node[0])
    for j, n in nodes:
        if n * 0.5**j != edge or edge >= 1:
            break
        edge += 0.5**j
    else:
        if edge == 1:
            return tuple(nodes)
    raise ValueError(
        f"basis={nodes!r:.200} leaves a hole or an overlap at {edge / 2:g} cycles a sample. Its "
        "nodes must cover 0 to 1/2 once."
    )


def filter_path(node: Node) -> list[bool]:
    """Tell for each level down to `node` whether the wavelet filter is the one applied."""
    level, index = node
    return [(index >> (level - j)) % 4 in (1, 2) for j in range(1, level + 1)]


def phase_shift(node: Node, wavelet: WaveletFilter) -> int:
    """Return by how many samples a node's coefficients lag."""
    delays = (wavelet.delay, wavelet.length - 1 - wavelet.delay)
    return int(sum(2**k * delays[high] for k, high in enumerate(filter_path(node))) + 0.5)


def _in_frequency_order(w: Array, v: Array, parents: Array) -> Array:
    """Interleave children, (rows, parents, n) each. Odd parents hold their band upside down."""
    out = np.empty((w.shape[0], 2 * parents.size, w.shape[2]), w.dtype)
    first = 2 * np.arange(parents.size)
    out[:, first + parents % 2], out[:, first + 1 - parents % 2] = v, w
    return out


def split(nodes: Array, parents: Array, wavelet: WaveletFilter) -> Array:
    """Return the children of `nodes`, (rows, parents, n), whose indices are `parents`."""
    half = nodes.shape[2] // 2
    both = pyramid.dwt(nodes.reshape(-1, nodes.shape[2]), wavelet, 1).reshape(nodes.shape)
    return _in_frequency_order(both[..., :half], both[..., half : 2 * half], parents)


@lru_cache(maxsize=32)
def _levels_of(basis: Basis, n: int) -> list[tuple[Array, Array, Array]]:
    """For each level: the nodes present, which are leaves, and where the leaves lie in a row."""
    levels, indices = np.array(basis).T
    sizes = n >> levels
    starts = np.cumsum(sizes) - sizes
    plan, present = [], np.zeros(1, int)
    for level in range(levels.max() + 1):
        is_leaf = np.isin(present, indices[levels == level])
        plan.append((present, is_leaf, starts[levels == level, None] + np.arange(n >> level)))
        present = (2 * present[~is_leaf, None] + [0, 1]).ravel()
    return plan


def carried_levels(basis: Basis, n: int) -> list[int]:
    """Return the level of the node that each carried value was the last of."""
    plan = enumerate(_levels_of(basis, n))
    return [j for j, (_, is_leaf, _) in plan for _ in range((~is_leaf).sum() * ((n >> j) % 2))]


def dwpt(x: Array, wavelet: WaveletFilter, basis: Basis) -> Array:
    """Return the nodes of `basis` side by side, and then the carried values."""
    out = np.empty(x.shape, x.dtype)
    nodes, end = x[:, None], sum(x.shape[1] >> level for level, _ in basis)
    for present, is_leaf, places in _levels_of(basis, x.shape[1]):
        out[:, places] = nodes[:, is_leaf]
        nodes = nodes[:, ~is_leaf]
        if nodes.size:
            if nodes.shape[2] % 2:
                out[:, end : end + nodes.shape[1]] = nodes[..., -1]
                end += nodes.shape[1]
            nodes = split(nodes, present[~is_leaf], wavelet)
    return out


def idwpt(coefficients: Array, wavelet: WaveletFilter, basis: Basis) -> Array:
    """Undo `dwpt`."""
    rows, end = coefficients.shape
    depth = basis[0][0]
    if depth and basis == dwt_basis(depth) and end % 2**depth == 0:  # the pyramid is faster
        nodes_in_order = np.split(coefficients, [end >> j for j in range(depth, 0, -1)], axis=1)
        return pyramid.idwt(np.hstack(nodes_in_order[::-1]), wavelet, depth)
    nodes = coefficients[:, :0, None]
    for present, is_leaf, places in reversed(_levels_of(basis, end)):
        size, parents = places.shape[1], present[~is_leaf]
        level = np.empty((rows, present.size, size), coefficients.dtype)
        for slot, place in zip(np.flatnonzero(is_leaf), places[:, 0], strict=True):
            level[:, slot] = coefficients[:, place : place + size]
        if parents.size:
            first = 2 * np.arange(parents.size)
            parts = [nodes[:, first + 1 - parents % 2], nodes[:, first + parents % 2]]
            if size % 2:
                parts.append(coefficients[:, end - parents.size : end, None])
                end -= parents.size
            merged = pyramid.idwt(np.concatenate(parts, axis=2).reshape(-1, size), wavelet, 1)
            level[:, ~is_leaf] = merged.reshape(rows, parents.size, size)
        nodes = level
    return nodes[:, 0]


def modwpt_levels(x: Array, wavelet: WaveletFilter, n_levels: int) -> Iterator[Array]:
    """Yield the periodic MODWPT of each level, with shape (rows, 2^level, n)."""
    nodes = x[:, None]
    for level in range(1, n_levels + 1):
        w, v = pyramid.modwt_step(nodes.reshape(-1, x.shape[1]), wavelet, level)
        parents = np.arange(nodes.shape[1])
        nodes = _in_frequency_order(w.reshape(nodes.shape), v.reshape(nodes.shape), parents)
        yield nodes
