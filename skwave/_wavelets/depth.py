"""How deep a transform goes."""

from collections.abc import Callable, Sequence
from typing import cast

from skwave._support.checks import check_count, check_length
from skwave.filters import WaveletFilter

BOUNDARIES = ("periodic", "reflection")
_DEEPEST = 62  # a deeper level would need more values than an array can index
_FEW_VALUES = 16  # so short a series is more likely a row of a table whose columns are the series


def _remedies(
    n: int, needed: Callable[[int], int], wavelet: WaveletFilter, shallowest: int, deepest: int
) -> str:
    """Say what would let a series that is too short through."""
    remedies = []
    if deepest >= shallowest:
        remedies.append(f"n_levels={deepest}")
    if wavelet.length > 2 and shallowest <= _DEEPEST and needed(shallowest) > 2**shallowest:
        remedies.append("a shorter wavelet such as 'haar'")
    if shallowest > 2:
        remedies.append("a lower min_level")
    if n < _FEW_VALUES:
        remedies.append("dim=0 if the series are the columns")
    return " or ".join(remedies)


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
    if depth > deepest:
        purpose = f"level {depth} with wavelet={wavelet.name!r}"
        remedies = _remedies(n, needed, wavelet, shallowest, deepest)
        # The length that an absurd level needs would itself take too long to compute.
        check_length(n, needed(min(depth, _DEEPEST)), purpose, remedies)
        raise ValueError(f"No series is long enough for {purpose}. Use {remedies}.")
    if n_levels is not None:
        return depth

    def is_worth_having(level: int) -> bool:
        length = (preferred or needed)(level)
        if length > n:
            return False
        width = wavelet.width(level)
        return whole is None or whole(width) >= max(length - width, 2**level)

    while depth < deepest and is_worth_having(depth + 1):
        depth += 1
    return depth


def per_axis(n_levels: int | Sequence[int | None] | None, n_axes: int) -> tuple[int | None, ...]:
    """Give `n_levels` for each axis. A field may have a pair."""
    if n_axes == 2 and isinstance(n_levels, tuple | list) and len(n_levels) == 2:
        return tuple(n_levels)
    # Any other sequence is left for `choose_depth` to refuse.
    return (cast(int | None, n_levels),) * n_axes


def dwt_length(wavelet: WaveletFilter, level: int, count: int) -> int:
    """Return the length that gives `count` nonboundary DWT coefficients at `level`."""
    return (wavelet.n_boundary(level, "dwt") + count) * 2**level
