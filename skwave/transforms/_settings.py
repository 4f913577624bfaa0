"""From a user's arguments to a checked scheme."""

from collections.abc import Iterable

from skwave._support.checks import check_count, check_flag, check_option
from skwave._support.limits import capped_power_of_two, check_fits_in_memory
from skwave._wavelets.depth import BOUNDARIES, choose_depth
from skwave._wavelets.packets import Basis, check_basis
from skwave._wavelets.schemes import Dwpt, DwtMra, Modwpt, ModwtMra, Scheme
from skwave.filters import WaveletLike, wavelet_filter

_LARGEST_DEFAULT_TABLE = 2**24  # values for one series
_DEEPEST_DEFAULT_TABLE = 10
_TABLES_AT_ONCE = 2  # the levels, and the table that joins them


def mra_class(transform_type: str) -> type[Scheme]:
    """Return the kind of multiresolution analysis."""
    check_option("transform_type", transform_type, ("modwt", "dwt"))
    return ModwtMra if transform_type == "modwt" else DwtMra


def _depth_of(basis: Basis, n_levels: int | None) -> int:
    deepest = max(basis)
    if n_levels is not None and check_count("n_levels", n_levels) < deepest[0]:
        raise ValueError(f"n_levels={n_levels} is above node {deepest} of basis. Drop it.")
    return max(deepest[0], 1)


def _table_size(n: int, depth: int) -> int:
    """Return about how many values the MODWPT table of one series holds."""
    return n * capped_power_of_two(depth + 1)


def _default_table_depth(kind: type[Scheme], n: int, deepest: int) -> int:
    depth = min(deepest, _DEEPEST_DEFAULT_TABLE)
    while kind is Modwpt and depth > 1 and _table_size(n, depth) > _LARGEST_DEFAULT_TABLE:
        depth -= 1
    return depth


def make_scheme(
    kind: type[Scheme],
    n: int,
    wavelet: WaveletLike,
    n_levels: int | None,
    boundary: str,
    align: bool = False,
    basis: Iterable[tuple[int, int]] | None = None,
) -> Scheme:
    """Check the arguments of a transform of n values. Level j needs 2^j of them."""
    taps = wavelet_filter(wavelet)
    check_option("boundary", boundary, BOUNDARIES)
    align = check_flag("align", align)
    nodes = None
    if basis is not None:
        nodes = check_basis(basis)
        n_levels = _depth_of(nodes, n_levels)
    if kind is Modwpt and n_levels is not None:
        period = 2 * n if boundary == "reflection" else n
        size = _TABLES_AT_ONCE * _table_size(period, check_count("n_levels", n_levels))
        check_fits_in_memory(size, f"A packet table with n_levels={n_levels}", "Lower n_levels.")
    depth = choose_depth(n_levels, n, lambda level: 2**level, taps)
    if n_levels is None and kind in (Dwpt, Modwpt):
        depth = _default_table_depth(kind, n, depth)
    return kind(taps, depth, n, boundary, align, nodes)
