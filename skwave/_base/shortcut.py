"""A short way through `transform`, for one small array after another.

Reading an array and planning for it take several times as long as transforming 1,000 values. Both
depend only on its shape and type, so they are remembered from one call to the next.
"""

from typing import Any, NamedTuple

import numpy as np

from skwave._base.analysis import Analysis, Work
from skwave._base.gaps import varies
from skwave._input.batch import Batch
from skwave._input.screening import screen
from skwave._types import Array

SMALL = 2**14  # values: beyond that, the usual way costs next to nothing


def is_small_array(X: Any) -> bool:
    """Tell whether X is a small NumPy array that the kernels can take as it is."""
    return type(X) is np.ndarray and X.dtype == np.float64 and X.flags.carray and X.size <= SMALL


class _Route(NamedTuple):
    settings: tuple[Any, ...]
    shape: tuple[int, ...]
    length: int
    analysis: Analysis


class Shortcut:
    """The analysis that the last small array got. It holds none of the values."""

    def __init__(self) -> None:
        self._last: _Route | None = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Shortcut, ()

    def remember(self, X: Any, settings: tuple[Any, ...], batch: Batch, analysis: Analysis) -> None:
        """Note how X was read and analysed, if its rows went to the function unchanged."""
        if not is_small_array(X) or batch.has_missing:
            return
        is_as_given = np.may_share_memory(X, batch.values) and X.size == batch.values.size
        time_is_last = batch.layout.core == (batch.layout.ndim - 1,)
        goes_in_one_call = analysis.work in (Work.BLOCKS, Work.STREAMED) and not analysis.placed
        if is_as_given and time_is_last and goes_in_one_call:
            self._last = _Route(settings, X.shape, batch.axis.size, analysis)

    def rows(self, X: Any, settings: tuple[Any, ...]) -> Array | None:
        """Return the features of X, or None if it needs the usual way, if only for a warning."""
        last = self._last
        if last is None or not is_small_array(X) or X.shape != last.shape:
            return None
        if settings != last.settings or screen(X):
            return None
        series, analysis = X.reshape(-1, last.length), last.analysis
        if analysis.needs.variation and not varies(series).all():
            return None
        found = analysis.function(series)
        if not isinstance(found, dict):
            found = found._asdict()
        if "analysed" in found and not found["analysed"].all():
            return None
        if any(output.alert and found[name].any() for name, output in analysis.outputs.items()):
            return None
        return found["values"].reshape(len(series), -1)
