"""From a user's arguments to a checked scheme."""

from typing import Any

from skwave._support.checks import check_count, check_flag, check_option
from skwave._support.limits import check_fits_in_memory
from skwave._wavelets.depth import BOUNDARIES, choose_depth
from skwave._wavelets.packets import check_basis
from skwave._wavelets.schemes import Dwpt, DwtMra, Modwpt, ModwtMra, Scheme
from skwave.filters import WaveletLike, wavelet_filter

_LARGEST_DEFAULT_TABLE = 2**24  # values for one series
_DEEPEST_DEFAULT_TABLE = 10


def mra_class(transform_type: str) -> type[Scheme]:
    """Return the kind of multiresolution analysis."""
    check_option("transform_type", transform_type, ("modwt", "dwt"))
    return ModwtMra if transform_type == "modwt" else DwtMra


def make_scheme(
    kind: type[Scheme],
    n: int,
    wavelet: WaveletLike,
    n_levels: int | None,
    boundary: str,
    align: bool = False,
    basis: Any = None,
) -> Scheme:
    """Check the arguments of a transform of n values. Level j needs 2^j of them."""
    taps = wavelet_filter(wavelet)
    check_option("boundary", boundary, BOUNDARIES)
    align = check_flag("align", align)
    if basis is not None:
        basis = check_basis(basis)
        if n_levels is not None and check_count("n_levels", n_levels) < max(basis)[0]:
            raise ValueError(f"n_levels={n_levels} is above node {max(basis)} of basis. Drop it.")
        n_levels = max(max(basis)[0], 1)
    if kind is Modwpt and n_levels is not None:
        size = (2 ** min(check_count("n_levels", n_levels) + 1, 100) - 2) * n
        check_fits_in_memory(size, f"A packet table with n_levels={n_levels}", "Lower n_levels.")
    depth = choose_depth(n_levels, n, lambda level: 2**level, taps)
    if n_levels is None and kind in (Dwpt, Modwpt):
        depth = min(depth, _DEEPEST_DEFAULT_TABLE)
        while kind is Modwpt and depth > 1 and n << (depth + 1) > _LARGEST_DEFAULT_TABLE:
            depth -= 1
    return kind(taps, depth, n, boundary, align, basis)
