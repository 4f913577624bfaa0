"""From an unpacked container to a batch: check the values, and put them on their grid."""

from typing import Any

import numpy as np

from skwave._input.axis_reader import AxisRequest, arrange, read_axis
from skwave._input.batch import Batch
from skwave._input.containers import Layout
from skwave._input.doubtful_labels import warn_of_doubtful_labels
from skwave._input.screening import screen
from skwave._input.unpacked import Unpacked
from skwave._input.values import is_lazy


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
            warn_of_doubtful_labels(labels, found, request)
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
        listed_names=raw.listed_names,
    )
