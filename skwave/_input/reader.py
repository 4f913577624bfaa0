"""The one way in: from any container to a batch."""

from typing import Any

import numpy as np

from skwave._input.axis_reader import read_axis
from skwave._input.batch import Batch
from skwave._input.containers import Dim, Layout, unpack
from skwave._input.time_axis import TimeAxis
from skwave._input.values import is_lazy, screen


def read(
    X: Any,
    dim: Dim = None,
    sampling_interval: Any = None,
    *,
    supervised: bool = False,
    fields: bool = False,
    joint: bool = False,
    chunk: bool = False,
    after: TimeAxis | None = None,
) -> Batch:
    """Read and check X.

    `fields` tells whether the caller can handle a pair of dimensions. A `chunk` of a stream may
    be all missing, and continues the axis `after`.
    """
    if isinstance(dim, tuple | list) and not fields:
        raise ValueError(f"dim={dim!r} names a field, but this method takes series. Name one dim.")
    raw = unpack(X, dim, supervised)
    if raw.values.size == 0:
        raise ValueError(
            f"X is empty: 0 feature(s) (shape={raw.values.shape}) while a minimum of 2 is "
            "required. Check the selection that made it."
        )
    has_missing = is_lazy(raw.values) or screen(raw.values)
    if has_missing and not chunk and not is_lazy(raw.values) and np.isnan(raw.values).all():
        raise ValueError("Every value of X is missing (NaN). Check the selection that made it.")
    names = tuple(raw.dims[axis] for axis in raw.core)
    steps = sampling_interval
    if not (len(names) == 2 and isinstance(steps, tuple | list) and len(steps) == 2):
        steps = (sampling_interval,) * len(names)
    values, axes = raw.values, []
    for axis, name, step in zip(raw.core, names, steps, strict=True):
        attrs = raw.coords[name].attrs if name in raw.coords else {}
        size, labels = values.shape[axis], raw.labels.get(name)
        found, source = read_axis(name, size, labels, attrs, step, len(names) == 1, after)
        axes.append(found)
        if source is not None:
            values = values[(slice(None),) * axis + (source,)]
            if (source < 0).any():
                absent = (source < 0).reshape(-1, *[1] * (values.ndim - axis - 1))
                values, has_missing = np.where(absent, np.nan, values), True
    others = [axis for axis in range(values.ndim) if axis not in raw.core]
    label = "" if raw.name is None else str(raw.name)
    return Batch(
        values.transpose([*others, *raw.core]),
        tuple(raw.dims[axis] for axis in others),
        {name: coord for name, coord in raw.coords.items() if not set(coord.dims) & set(names)},
        tuple(axes),
        Layout(raw.kind, values.ndim, names, raw.core),
        has_missing,
        label,
        str(raw.attrs.get("long_name", label)),
        str(raw.attrs.get("units", "")),
    )
