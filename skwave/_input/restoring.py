"""The way back: from values on a batch's grid to the container that they came in."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from skwave._input.batch import Batch
from skwave._input.values import is_lazy


def _in_input_order(values: Any, batch: Batch) -> Any:
    """Undo the sorting of the times, drop the absent ones, and put the axes where they were."""
    n_dims = len(batch.dims)
    for number, axis in enumerate(batch.axes, n_dims):
        if axis.source is not None:
            given = np.flatnonzero(axis.source >= 0)
            values = values[(slice(None),) * number + (given[np.argsort(axis.source[given])],)]
    return np.moveaxis(values, tuple(range(n_dims, values.ndim)), batch.layout.core)


def _like_table(values: Any, batch: Batch, X: pd.DataFrame) -> pd.DataFrame | None:
    """Fill in the table's series. Its time column, and empty rows and columns, stay as they are."""
    values = values.reshape(len(values), -1)
    if values.shape == X.shape:
        return pd.DataFrame(values, X.index, X.columns)
    names = set(map(str, batch.coords[batch.dims[0]].values)) if batch.dims else {batch.name}
    columns = [name for name in X.columns if str(name) in names]
    rows = np.ones(len(X), bool) if len(values) == len(X) else X.notna().any(axis=1).to_numpy()
    if values.shape != (rows.sum(), len(columns)) or not X.columns.is_unique:
        return None
    whole = np.full((len(X), len(columns)), np.nan, values.dtype)
    whole[rows] = values
    table = X.copy()
    table[columns] = whole
    return table


def like_input(values: Any, batch: Batch, X: Any) -> Any:
    """Return values of the shape of `batch.values`, shaped and labelled as X is.

    The batch must be as it was read. Tables that are not pandas' come back as pandas'.
    """
    restored = _in_input_order(values, batch)
    if isinstance(X, xr.Dataset):
        (name,) = X.data_vars
        return X.assign({name: X[name].copy(data=restored)})
    if isinstance(X, xr.DataArray):
        return xr.DataArray(restored, X.coords, X.dims, X.name, X.attrs)
    if isinstance(X, pd.Series | pd.DataFrame):
        table = _like_table(restored, batch, pd.DataFrame(X))
        if table is not None:
            return table.iloc[:, 0].rename(X.name) if isinstance(X, pd.Series) else table
    if batch.layout.kind == "pandas":
        return batch.label(values).to_pandas().set_axis(batch.axis.to_index())
    if getattr(X, "shape", ())[1:] == (1,) and restored.ndim == 1:  # a single column
        restored = restored[:, None]
    return restored if is_lazy(restored) else np.ascontiguousarray(restored)
