"""Warn when gaps leave a method with little of the data, or with one part of the record."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from skwave._input.time_axis import TimeAxis
from skwave._support.warning import AssumptionWarning, warn
from skwave._types import Array

_MOST_UNUSED = 0.5  # of a series' observed values
_LONGEST_UNUSED_STRETCH = 0.2  # of them, with no usable value in between
_FEWEST_IN_A_STRETCH = 16  # a shorter one is too little to be missed


@dataclass(frozen=True)
class InWindows:
    """Marks the values in some window of `width` without a gap: a square one, in a field."""

    width: int
    jointly: bool = False  # whether a gap in one series is a gap in all

    def __call__(self, seen: Array) -> Array:
        whole = seen
        if self.jointly:
            whole = np.all(seen[seen.reshape(len(seen), -1).any(axis=1)], axis=0, keepdims=True)
        # A morphological opening: shrink each stretch by the width, and grow back what is left.
        size = (1, *[self.width] * (seen.ndim - 1))
        return seen & ndimage.grey_opening(whole, size, mode="constant", cval=False)


def _longest_unused_stretch(seen: Array, used: Array) -> Array:
    """Return the positions of the most observed values that have no used one between them."""
    unused = np.flatnonzero(seen & ~used)
    stretch = np.cumsum(used)[unused]
    return unused[stretch == np.bincount(stretch).argmax()]


def is_a_part(n_in_stretch: Array, n_observed: Array) -> Array:
    """Tell whether a stretch of unused values is a part of the record that would be missed."""
    return n_in_stretch >= np.maximum(_LONGEST_UNUSED_STRETCH * n_observed, _FEWEST_IN_A_STRETCH)


def _leaves_out_a_part(seen: Array, used: Array) -> bool:
    unused_so_far = np.cumsum(seen & ~used)
    longest = np.diff(unused_so_far[used], prepend=0, append=unused_so_far[-1]).max()
    return bool(is_a_part(longest, seen.sum()))


def _describe_stretch(seen: Array, used: Array, axis: TimeAxis) -> str:
    positions = _longest_unused_stretch(seen, used)
    text = f" None of the {positions.size:,} from {axis.describe(positions[0])} to "
    text += f"{axis.describe(positions[-1])} is used"
    spacing = int(np.median(np.diff(positions)))
    if spacing > 1:
        text += f": the step there is {spacing} times as long"
    return text + "."


def warn_of_unused(
    rows: Array, axes: tuple[TimeAxis, ...], usable: Callable[[Array], Array], method: str
) -> None:
    """Warn once if `usable` leaves out most of some series, or a long stretch of it."""
    seen = ~np.isnan(rows)
    used = usable(seen)
    n_seen = seen.reshape(len(rows), -1).sum(axis=1)
    n_used = used.reshape(len(rows), -1).sum(axis=1)
    shares = 1 - n_used / np.maximum(n_seen, 1)
    shares[n_used == 0] = 0  # such a series gives NaN, with a warning of its own
    in_part = np.zeros(len(rows), bool)
    if len(axes) == 1:
        for row in np.flatnonzero(shares >= _LONGEST_UNUSED_STRETCH):
            in_part[row] = _leaves_out_a_part(seen[row], used[row])
    affected = in_part | (shares > _MOST_UNUSED)
    if not affected.any():
        return
    worst = int(np.argmax(np.where(affected, shares, 0)))
    message = f"Gaps leave {shares[worst]:.0%} of the observed values unused by {method}"
    if len(rows) > 1:
        message += f" in the worst of {affected.sum():,} affected series"
    message += ", which needs unbroken windows."
    if in_part[worst]:
        message += _describe_stretch(seen[worst], used[worst], axes[0])
        message += " Analyse the parts one by one, or resample X to its longest step."
    else:
        message += " Use a shorter wavelet such as 'haar', or resample X to a longer step."
    warn(message, AssumptionWarning)
