"""Look over the values once: for infinities, for NaNs and for codes that stand for them."""

import numpy as np

from skwave._input.values import position
from skwave._kernels.extremes import extremes
from skwave._support.warning import warn
from skwave._types import Array

_CHUNK = 2**15  # values that stay in cache
_FAR_OUT = 3  # times the range of the other values
_HUGE = 1e9  # fill values such as 1e20 lie beyond it


def screen(values: Array) -> bool:
    """Refuse infinities, warn of missing-value codes, and tell whether any value is NaN."""
    flat = values.ravel(order="K")
    in_one_pass = flat.size > _CHUNK and flat.dtype == np.float64 and flat.flags.carray
    low, high = extremes(flat) if in_one_pass else (flat.min(), flat.max())
    has_missing = bool(np.isnan(low) or np.isnan(high))
    if has_missing:
        low, high = np.fmin.reduce(flat), np.fmax.reduce(flat)
    if np.isinf(low) or np.isinf(high):
        infinite = np.isinf(values)
        raise ValueError(
            f"X holds {infinite.sum():,} infinite value(s), the first at "
            f"{position(infinite.argmax(), values.shape)}. Replace inf by NaN to make it a gap."
        )
    suspects = [float(value) for value in (low, high) if _could_be_typed(float(value))]
    if suspects and low < high:
        _warn_of_codes(flat, suspects)
    return has_missing


def _could_be_typed(value: float) -> bool:
    """Codes are short, like -9999 or -99.99, or huge. Most measured extremes are neither."""
    short = float(f"{value:.7g}")
    return abs(value) > _HUGE or value in (short, float(np.float32(short)))


def _warn_of_codes(flat: Array, suspects: list[float]) -> None:
    chunks = [flat[start : start + _CHUNK] for start in range(0, flat.size, _CHUNK)]
    low, high = np.inf, -np.inf
    for chunk in chunks:
        others = chunk[(chunk != suspects[0]) & (chunk != suspects[-1])]
        low = min(low, float(np.fmin.reduce(others, initial=np.inf)))
        high = max(high, float(np.fmax.reduce(others, initial=-np.inf)))
        if max(low - suspects[0], suspects[-1] - high) <= _FAR_OUT * (high - low):
            return  # more values can only widen the range
    for value in suspects:
        count = sum(np.count_nonzero(chunk == value) for chunk in chunks)
        if count > 1 and low < high and max(low - value, value - high) > _FAR_OUT * (high - low):
            warn(
                f"X holds {value:g} {count:,} times, far from its other values ({low:g} to "
                f"{high:g}). It looks like a missing-value code: if so, replace it by NaN."
            )
