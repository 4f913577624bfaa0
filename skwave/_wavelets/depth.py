"""How deep a transform goes."""

from collections.abc import Callable
from typing import Any

from skwave._support.checks import check_count, check_length
from skwave.filters import WaveletFilter

BOUNDARIES = ("periodic", "reflection")
_DEEPEST = 62


def choose_depth(
    n_levels: int | None,
    n: int,
    needed: Callable[[int], int],
    wavelet: WaveletFilter,
    shallowest: int = 1,
    preferred: Callable[[int], int] | None = None,
    whole: Callable[[int], float] | None = None,
) -> int:
    """Check `n_levels` against the length `needed` at each level, or pick the deepest.

    If given, `preferred` is the larger length that a level needs to be picked by default.
    With gaps, `whole` counts the windows of a width that are left, and a level needs as many.
    """
    depth = shallowest if n_levels is None else check_count("n_levels", n_levels, shallowest)
    deepest = shallowest - 1
    while deepest < _DEEPEST and needed(deepest + 1) <= n:
        deepest += 1
    remedies = [f"n_levels={deepest}"] * (deepest >= shallowest)
    if wavelet.length > 2 and needed(shallowest) > 2**shallowest:
        remedies.append("a shorter wavelet such as 'haar'")
    if shallowest > 2:
        remedies.append("a lower min_level")
    if n < 16:
        remedies.append("dim=0 if the series are the columns")
    purpose = f"level {depth} with wavelet={wavelet.name!r}"
    check_length(n, needed(min(depth, _DEEPEST)), purpose, " or ".join(remedies))
    while n_levels is None and depth < deepest and (preferred or needed)(depth + 1) <= n:
        width = wavelet.width(depth + 1)
        if whole and whole(width) < max((preferred or needed)(depth + 1) - width, 2 ** (depth + 1)):
            break
        depth += 1
    return depth


def per_axis(n_levels: Any, n_axes: int) -> tuple[Any, ...]:
    """Give `n_levels` for each axis. A field may have a pair."""
    if n_axes == 2 and isinstance(n_levels, tuple | list) and len(n_levels) == 2:
        return tuple(n_levels)
    return (n_levels,) * n_axes


def dwt_length(wavelet: WaveletFilter, level: int, count: int) -> int:
    """Return the length that gives `count` nonboundary DWT coefficients at `level`."""
    return (wavelet.n_boundary(level, "dwt") + count) * 2**level
