"""Match the series of two inputs by name."""

from dataclasses import replace

import numpy as np
import pandas as pd

from skwave._input.batch import Batch
from skwave._types import Array


def _pair_dims(dims: tuple[str, ...], other_dims: tuple[str, ...]) -> list[str]:
    """Return the other's dimension for each: its namesake, or else the next one that has none."""
    unnamed = iter(dim for dim in other_dims if dim not in dims)
    return [dim if dim in other_dims else next(unnamed) for dim in dims]


def _comparable(labels: Array) -> Array:
    """One file may hold a coordinate as float32, and another as float64."""
    return labels.astype(np.float32) if labels.dtype.kind == "f" else labels


def _names(
    batch: Batch, dim: str, other: Batch, other_dim: str
) -> tuple[pd.Index, pd.Index] | None:
    """Return what names the series along a dimension of each, if both have names."""
    if dim in batch.coords and other_dim in other.coords:
        keys = [(dim, other_dim)]
    else:  # as for a stacked dimension
        keys = [
            (name, name)
            for name, coord in batch.coords.items()
            if coord.dims == (dim,)
            and name in other.coords
            and other.coords[name].dims == (other_dim,)
        ]
    if not keys:
        return None
    own = [batch.coords[key].values for key, _ in keys]
    others = [other.coords[key].values for _, key in keys]
    names = pd.MultiIndex.from_arrays(own), pd.MultiIndex.from_arrays(others)
    if set(names[0]) == set(names[1]):
        return names
    own, others = list(map(_comparable, own)), list(map(_comparable, others))
    are_column_numbers = [np.array_equal(one[0], np.arange(one[0].size)) for one in (own, others)]
    if any(are_column_numbers) and not all(one[0].dtype.kind in "iuf" for one in (own, others)):
        return None
    return pd.MultiIndex.from_arrays(own), pd.MultiIndex.from_arrays(others)


def _order(names: pd.Index, other_names: pd.Index, what: str) -> Array | None:
    if names.equals(other_names):
        return None
    if names.is_unique and other_names.is_unique and set(names) == set(other_names):
        return other_names.get_indexer(names)
    shown = [index.get_level_values(0)[:4].tolist() for index in (names, other_names)]
    raise ValueError(
        f"{what} hold different sets of series: one has {shown[0]} and the other {shown[1]}, to "
        "begin with. Series are paired by name, so give both the same series, each name once."
    )


def in_order_of(batch: Batch, other: Batch, what: str) -> Batch:
    """Return `other` with its series laid out as those of `batch`. `what` names both in errors."""
    if len(other.dims) == len(batch.dims):
        other_dims = _pair_dims(batch.dims, other.dims)
        values = other.values.transpose([*map(other.dims.index, other_dims), other.values.ndim - 1])
        if values.shape[:-1] == batch.shape:
            for axis, (dim, other_dim) in enumerate(zip(batch.dims, other_dims, strict=True)):
                names = _names(batch, dim, other, other_dim)
                order = None if names is None else _order(*names, what)
                if order is not None:
                    values = values[(slice(None),) * axis + (order,)]
            return replace(other, values=values, dims=batch.dims, coords=batch.coords)
    raise ValueError(
        f"{what} hold different sets of series, of shapes {batch.shape} and {other.shape}. Give "
        "both the same series, and name time with dim."
    )
