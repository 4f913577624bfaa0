"""Choose series from the dataset of a result."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr


def _check_dims(dataset: xr.Dataset, indexers: Mapping[Any, Any], dims: tuple[str, ...]) -> None:
    for name in indexers:
        along = dataset[name].dims if name in dataset.coords else (name,)
        if not along or not set(along) <= set(dims):
            choices = f"those are {list(dims)}" if dims else "this result has only one"
            raise ValueError(
                f"{name!r} is no dimension that counts series: {choices}. To select along another, "
                "use a variable of the result, or its dataset."
            )


def select(
    dataset: xr.Dataset, dims: tuple[str, ...], by: str, indexers: Mapping[Any, Any], **options: Any
) -> xr.Dataset:
    """Apply ``sel`` or ``isel``, as `by` says, along the `dims` that count series."""
    _check_dims(dataset, indexers, dims)
    chosen = getattr(dataset, by)(indexers, **options)
    if chosen["analysed"].size == 0:
        raise ValueError(
            f"{dict(indexers)} selects no series. A slice must run in the order of its coordinate."
        )
    if len(dims) == 1 and f"other_{dims[0]}" in dataset.dims:  # pairs need both their series
        numbers = dataset["analysed"].copy(data=np.arange(dataset.sizes[dims[0]]))
        positions = getattr(numbers, by)(indexers, **options).values
        if positions.size < 2:
            raise ValueError(
                f"This result relates series to each other; {dict(indexers)} selects only one. "
                "Choose two or more, or select from a variable."
            )
        chosen = dataset.isel({dims[0]: positions, f"other_{dims[0]}": positions})
        return chosen.assign_attrs(n_joint=positions.size)
    if set(chosen["analysed"].dims) - set(dims):  # points that were picked along a new dimension
        return chosen.transpose(*chosen["analysed"].dims, ...)
    return chosen
