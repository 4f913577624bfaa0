"""Coordinates that are made only when they are read, as those of a file are."""

from collections.abc import Callable
from typing import Any

import numpy as np
from xarray.backends import BackendArray
from xarray.core import indexing  # as xarray's guide to writing a backend imports it

from skwave._types import Array

LONGEST_EAGER = 2**14  # values: up to here, making a coordinate costs less than deferring it


class _Deferred(BackendArray):
    def __init__(self, make: Callable[[], Array], size: int, dtype: np.dtype) -> None:
        self._make = make
        self.shape = (size,)
        self.dtype = dtype

    def __getitem__(self, key: Any) -> Array:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, ...]) -> Array:
        return np.asarray(self._make()[key])


def deferred(make: Callable[[], Array], size: int, dtype: np.dtype | type) -> Any:
    """Return the data of a coordinate. If it is long, `make`, which must pickle, is called later.

    The labels of a DWT take seven times the memory of its coefficients, and most are never read.
    """
    if size <= LONGEST_EAGER:
        return make()
    return indexing.LazilyIndexedArray(_Deferred(make, size, np.dtype(dtype)))
