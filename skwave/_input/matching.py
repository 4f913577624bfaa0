"""Match the series of two inputs by name."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from skwave._input.batch import Batch
from skwave._types import Array


def _pair_dims(dims: tuple[str, ...], other_dims: tuple[str, ...]) -> list[str]:
    """Return the other's dimension for each: its namesake, or else the next one that has none."""
    unnamed = iter(dim for dim in other_dims if dim not in dims)
    return [dim if dim in other_dims else next(unnamed) for dim in dims]


class _Names(NamedTuple):
    """What names the series along a dimension: one or more arrays, for each of two inputs."""

    own: list[Array]
    others: list[Array]


def _by_coordinates(batch: Batch, dim: str, other: Batch, other_dim: str) -> _Names | None:
    if dim in batch.coords and other_dim in other.coords:
        return _Names([batch.coords[dim].values], [other.coords[other_dim].values])
    shared = [  # as for a stacked dimension
        name
        for name in batch.coords.keys() & other.coords.keys()
        if batch.coords[name].dims == (dim,) and other.coords[name].dims == (other_dim,)
    ]
    if not shared:
        return None
    return _Names(*([one.coords[name].values for name in shared] for one in (batch, other)))


def _listed_or_labelled(batch: Batch) -> Array:
    if batch.dims[0] in batch.coords:
        return batch.coords[batch.dims[0]].values.astype(str)
    return np.array(batch.listed_names, str)


def _by_listed_names(batch: Batch, other: Batch) -> _Names | None:
    """The names of the series in a list may be incidental, so they count only if any agree."""
    if not (batch.listed_names or other.listed_names):
        return None
    own, others = _listed_or_labelled(batch), _listed_or_labelled(other)
    return _Names([own], [others]) if np.isin(own, others).any() else None


def _are_column_numbers(labels: Array, other_labels: Array) -> bool:
    """Tell whether a table's default columns 0, 1, ... meet real names."""
    return np.array_equal(labels, np.arange(labels.size)) and other_labels.dtype.kind not in "iuf"


def _as_indexes(names: _Names) -> tuple[pd.Index, pd.Index]:
    """Index the names. One file may hold a coordinate as float32, and another as float64."""
    own, others = [], []
    for labels, other_labels in zip(*names, strict=True):
        are_floats = labels.dtype.kind == other_labels.dtype.kind == "f"
        if are_floats and not np.isin(labels, other_labels).all():
            labels, other_labels = labels.astype(np.float32), other_labels.astype(np.float32)
        own.append(labels)
        others.append(other_labels)
    return pd.MultiIndex.from_arrays(own), pd.MultiIndex.from_arrays(others)


def _names(
    batch: Batch, dim: str, other: Batch, other_dim: str
) -> tuple[pd.Index, pd.Index] | None:
    """Return the names of the series along a dimension of each, if both have names."""
    names = _by_coordinates(batch, dim, other, other_dim) or _by_listed_names(batch, other)
    if names is None:
        return None
    labels, other_labels = names.own[0], names.others[0]
    if _are_column_numbers(labels, other_labels) or _are_column_numbers(other_labels, labels):
        return None
    return _as_indexes(names)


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
            return replace(
                other,
                values=values,
                dims=batch.dims,
                coords=batch.coords,
                listed_names=batch.listed_names,
            )
    raise ValueError(
        f"{what} hold different sets of series, of shapes {batch.shape} and {other.shape}. Give "
        "both the same series, and name time with dim."
    )
