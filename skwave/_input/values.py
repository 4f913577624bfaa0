"""From any array of numbers to floats, with NaN for what is missing."""

from typing import Any

import numpy as np
import pandas as pd

from skwave._kernels.extremes import extremes
from skwave._support.warning import warn
from skwave._types import Array

_CHUNK = 2**15  # values that stay in cache
_FAR_OUT = 3  # times the range of the other values


def is_lazy(values: Any) -> bool:
    """Tell whether `values` is backed by Dask, without importing it."""
    return hasattr(values, "__dask_graph__") and values.__dask_graph__() is not None


def position(flat_index: Any, shape: tuple[int, ...]) -> str:
    """Write a position as a user would index it."""
    index = tuple(int(i) for i in np.unravel_index(flat_index, shape))
    return f"position {index[0] if len(index) == 1 else index}"


def as_floats(values: Any, what: str = "X") -> Any:
    """Convert to native float64, or float32 if it is that already. Floats are not copied."""
    if np.ma.isMaskedArray(values):
        mask = np.ma.getmaskarray(values)
        data = (
            values.data
            if values.dtype.kind in "fiub"
            else np.where(mask, np.nan, values.data.astype(object))
        )
        return np.where(mask, np.nan, as_floats(data, what))
    if not is_lazy(values):
        try:
            values = np.asarray(values)
        except ValueError as error:
            raise ValueError(
                f"{what} holds series of different lengths. Pad the short ones with NaN."
            ) from error
    kind = values.dtype.kind
    if kind == "c":
        raise ValueError(
            f"Complex data not supported: {what} is {values.dtype}. Analyse its real and "
            "imaginary parts, or its modulus."
        )
    if kind in "mMV":
        raise TypeError(
            f"{what} must hold numbers; got {values.dtype}. Put times in the index and pass "
            "the measurements as the values."
        )
    if kind in "OUST":
        return _parse(np.asarray(values), what)
    single = kind == "f" and values.dtype.itemsize == 4
    dtype = np.float32 if single else np.float64
    return values if values.dtype == dtype else values.astype(dtype)


def _parse(values: Array, what: str) -> Array:
    floats = np.full(values.shape, np.nan)
    items = values.astype(object).ravel()
    for i in np.flatnonzero(~pd.isna(items)):
        try:
            if isinstance(items[i], np.complexfloating):
                raise TypeError("Complex data not supported")
            floats.flat[i] = float(items[i])
        except (ValueError, TypeError) as error:
            where = f" at {position(i, values.shape)}" if values.ndim else ""
            raise type(error)(
                f"{what} holds {items[i]!r:.60}{where}, which is not a number ({error}). Drop "
                "columns of text, or convert them: pandas.read_csv takes decimal=',' and "
                "na_values=[...]."
            ) from None
    return floats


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
    return abs(value) > 1e9 or value in (short, float(np.float32(short)))


def _warn_of_codes(flat: Array, suspects: list[float]) -> None:
    chunks = [flat[start : start + _CHUNK] for start in range(0, flat.size, _CHUNK)]
    counts = [sum(np.count_nonzero(chunk == value) for chunk in chunks) for value in suspects]
    if max(counts) < 2:
        return
    low, high = np.inf, -np.inf
    for chunk in chunks:
        others = chunk[(chunk != suspects[0]) & (chunk != suspects[-1])]
        low = min(low, float(np.fmin.reduce(others, initial=np.inf)))
        high = max(high, float(np.fmax.reduce(others, initial=-np.inf)))
    for value, count in zip(suspects, counts, strict=True):
        if count > 1 and low < high and max(low - value, value - high) > _FAR_OUT * (high - low):
            warn(
                f"X holds {value:g} {count:,} times, far from its other values ({low:g} to "
                f"{high:g}). It looks like a missing-value code: if so, replace it by NaN."
            )
