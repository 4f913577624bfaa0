"""From any array of numbers to floats, with NaN for what is missing."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from skwave._types import Array


def is_lazy(values: Any) -> bool:
    """Tell whether `values` is backed by Dask, without importing it."""
    return hasattr(values, "__dask_graph__") and values.__dask_graph__() is not None


def position(flat_index: Any, shape: tuple[int, ...]) -> str:
    """Write a position as a user would index it."""
    index = tuple(int(i) for i in np.unravel_index(flat_index, shape))
    return f"position {index[0] if len(index) == 1 else index}"


def _has_own_type(item_type: type) -> bool:
    """Tell whether items of a list could hold masks, which NumPy would drop."""
    return hasattr(item_type, "__len__") and item_type not in (str, bytes, np.ndarray, np.str_)


def _stack(items: Sequence[Any], what: str) -> Array:
    """Make one array of a list. If its items may have masks, each is converted first."""
    if any(map(_has_own_type, set(map(type, items)))):
        items = [np.asarray(as_floats(item, what)) for item in items]
    try:
        return np.asarray(items)
    except ValueError as error:
        raise ValueError(
            f"{what} holds series of different lengths. Pad the short ones with NaN."
        ) from error


def _unmask(values: np.ma.MaskedArray, what: str) -> Array:
    mask, data = np.ma.getmaskarray(values), np.asarray(values.data)
    if data.dtype.kind in "OUS":  # what lies under the mask may be no number
        data = np.where(mask, np.nan, data.astype(object))
    return np.where(mask, np.nan, as_floats(data, what))


def _lazy_floats(values: Any, dtype: type, what: str) -> Any:
    """Convert chunk by chunk: only the chunks know whether they have masks."""
    if any(0 in sizes for sizes in values.chunks) and values.size:
        values = values.rechunk(tuple(tuple(filter(None, sizes)) for sizes in values.chunks))
    return values.map_blocks(as_floats, what, dtype=dtype, meta=np.empty((0,) * values.ndim, dtype))


def as_floats(values: Any, what: str = "X") -> Any:
    """Convert to native float64, or float32 if it is that already. Floats are not copied."""
    if isinstance(values, list | tuple | deque):
        values = _stack(values, what)
    elif isinstance(values, xr.DataArray):
        values = values.data
    if not is_lazy(values):
        values = np.asanyarray(values)  # a netCDF variable shows its mask only now
        if isinstance(values, np.ma.MaskedArray):
            return _unmask(values, what)
        values = np.asarray(values)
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
    is_single = kind == "f" and values.dtype.itemsize == 4
    dtype = np.float32 if is_single else np.float64
    if is_lazy(values):
        return _lazy_floats(values, dtype, what)
    if kind in "OUST":
        return _parse(values, what)
    return values if values.dtype == dtype else values.astype(dtype)


def _parse(values: Array, what: str) -> Array:
    floats = np.full(values.shape, np.nan)
    items = values.astype(object).ravel()
    for i in np.flatnonzero(~pd.isna(items)):
        if items[i] is np.ma.masked or (isinstance(items[i], str) and not items[i].strip()):
            continue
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
