"""A container's values and labels, taken apart but not yet put on a grid."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, Literal, TypeAlias

import pandas as pd
import xarray as xr

Kind: TypeAlias = Literal["array", "pandas", "xarray"]


@dataclass(frozen=True)
class Unpacked:
    """Floats in the container's own shape, with whatever labels it had."""

    kind: Kind
    values: Any
    dims: tuple[str, ...]
    core: tuple[int, ...]  # the axis of time, or the two axes of a field
    labels: Mapping[str, pd.Index] = field(default_factory=dict)  # of the core axes
    coords: Mapping[str, xr.Variable] = field(default_factory=dict)
    name: Hashable = None
    attrs: Mapping[str, Any] = field(default_factory=dict)
    listed_names: tuple[str, ...] = ()  # of the series of a list


def resolve(names: tuple[Hashable, ...], wanted: tuple[Hashable, ...]) -> tuple[int, ...]:
    """Return the axis of each wanted dimension, which is a name or a number."""
    axes = []
    for dim in wanted:
        if dim in names:
            axes.append(names.index(dim))
        elif isinstance(dim, Integral) and -len(names) <= int(dim) < len(names):
            axes.append(int(dim) % len(names))
        else:
            raise ValueError(
                f"dim={dim!r} is not in X. Use one of {list(names)}, or an axis number below "
                f"{len(names)}."
            )
    if len(set(axes)) < len(axes):
        raise ValueError(f"dim={wanted!r} names one axis twice. A field needs two different axes.")
    return tuple(axes)


def unpack_array(values: Any, wanted: tuple[Hashable, ...]) -> Unpacked:
    """Name the axes of a plain array. Unless told, time is the last, or a single column."""
    if values.ndim == 0:
        raise ValueError(
            f"X must be a series or an array of series; got the single value {values}."
        )
    if not wanted and values.shape[1:] == (1,):
        values = values[:, 0]
    names = ("y", "x") if len(wanted) == 2 else ("time",)
    if not all(isinstance(dim, Integral) for dim in wanted):
        dim = wanted if len(wanted) == 2 else wanted[0]
        raise ValueError(f"dim={dim!r} is a name, but X has no named dimensions. Use axis numbers.")
    others = values.ndim - len(names)
    dims = ["series" if others == 1 else f"dim_{axis}" for axis in range(values.ndim)]
    core = resolve(tuple(dims), wanted or (-1,))
    for axis, name in zip(core, names, strict=True):
        dims[axis] = name
    return Unpacked("array", values, tuple(dims), core)
