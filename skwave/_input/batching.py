"""From an unpacked container to a batch: check the values, and put them on their grid."""

from typing import Any

import numpy as np
import pandas as pd

from skwave._input.axis_reader import AxisRead, AxisRequest, arrange, read_axis
from skwave._input.batch import Batch
from skwave._input.containers import Layout
from skwave._input.screening import screen
from skwave._input.unpacked import Unpacked
from skwave._input.values import is_lazy
from skwave._support.warning import warn

_FEWEST_ROWS_KEPT = 0.6  # a table that keeps fewer was filtered, rather than rid of its NaNs


def axis_requests(raw: Unpacked, sampling_interval: Any, spelling: str = "") -> list[AxisRequest]:
    """Return what is known of the time axis, or of a field's two axes."""
    is_time = len(raw.core) == 1
    steps = [sampling_interval] * len(raw.core)
    if not is_time and isinstance(sampling_interval, tuple | list) and len(sampling_interval) == 2:
        steps = list(sampling_interval)
    requests = []
    for axis, step in zip(raw.core, steps, strict=True):
        name = raw.dims[axis]
        attrs = raw.coords[name].attrs if name in raw.coords else {}
        n_series = 1 if is_lazy(raw.values) else raw.values.size // raw.values.shape[axis]
        requests.append(AxisRequest(name, attrs, step, is_time, n_series, spelling))
    return requests


def _warn_of_row_numbers(labels: pd.Index, found: AxisRead, request: AxisRequest) -> None:
    """Warn if an index that may hold mere row numbers changes the values' order or spacing."""
    axis = found.axis
    if labels.name is not None or labels.dtype.kind not in "iu" or axis.labels.dtype.kind != "i":
        return
    if labels.min() == 0 and not labels.is_monotonic_increasing:
        warn(
            "The index of X looks like row numbers, and is out of order. The values are put in "
            "its order. If they are in time order already, use X.reset_index(drop=True)."
        )
        return
    is_interleaved = request.sampling_interval is None and 0 <= labels.min() < axis.step != 1
    if is_interleaved or (axis.step == 1 and len(labels) < _FEWEST_ROWS_KEPT * axis.size):
        warn(
            f"The index of X ({', '.join(map(str, labels[:3]))}, ...) looks like the row numbers "
            "of a filtered table. They count as times, which sets the step and the gaps. If the "
            "values are consecutive, use X.reset_index(drop=True); if not, name the index."
        )


def _check_values(values: Any, may_be_all_missing: bool) -> bool:
    """Tell whether values may be missing. For Dask that is not known yet."""
    if values.size == 0:
        raise ValueError(
            f"X is empty: 0 feature(s) (shape={values.shape}) while a minimum of 2 is "
            "required. Check the selection that made it."
        )
    if is_lazy(values):
        return True
    has_missing = screen(values)
    if has_missing and not may_be_all_missing and np.isnan(values).all():
        raise ValueError("Every value of X is missing (NaN). Check the selection that made it.")
    return has_missing


def to_batch(
    raw: Unpacked, sampling_interval: Any, may_be_all_missing: bool = False, spelling: str = ""
) -> Batch:
    """Check the values, read each core axis, and move those axes to the end."""
    has_missing = _check_values(raw.values, may_be_all_missing)
    values, axes = raw.values, []
    for axis, request in zip(
        raw.core, axis_requests(raw, sampling_interval, spelling), strict=True
    ):
        size, labels = values.shape[axis], raw.labels.get(request.name)
        found = read_axis(size, labels, request)
        if labels is not None and found.placements:
            _warn_of_row_numbers(labels, found, request)
        values = arrange(values, axis, found.source)
        has_missing |= found.axis.size > size
        axes.append(found.axis)
    names = tuple(axis.name for axis in axes)
    others = [axis for axis in range(values.ndim) if axis not in raw.core]
    name = "" if raw.name is None else str(raw.name)
    return Batch(
        values=values.transpose([*others, *raw.core]),
        dims=tuple(raw.dims[axis] for axis in others),
        coords={
            key: coord for key, coord in raw.coords.items() if not set(coord.dims) & set(names)
        },
        axes=tuple(axes),
        layout=Layout(raw.kind, values.ndim, names, raw.core),
        has_missing=has_missing,
        name=name,
        long_name=str(raw.attrs.get("long_name", name)),
        units=str(raw.attrs.get("units", "")),
    )
