"""Call a user's statistic on batches of surrogates."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from skwave._types import Array


def lag_one_autocorrelation(x: Array, axis: int = -1) -> Array:
    """Return the autocorrelation at lag one of the centred series."""
    x = np.moveaxis(x - x.mean(axis=axis, keepdims=True), axis, -1)
    return np.einsum("...t,...t", x[..., 1:], x[..., :-1]) / np.einsum("...t,...t", x, x)


class Statistic:
    """A statistic of one series, or of several if `joint`, as a vector of numbers.

    Calling it on `example` tells its size, and where its vectorised form puts the replicates.
    """

    def __init__(self, function: Callable[..., Any], example: Array, joint: bool) -> None:
        if not callable(function):
            raise TypeError(f"statistic must be a function of a series; got {function!r}.")
        self._function, self._joint = function, joint
        self.last_error = ""
        try:
            parameters = inspect.signature(function).parameters
        except (TypeError, ValueError):  # some built-ins do not tell
            parameters = inspect.Signature().parameters
        positional = [
            p
            for p in parameters.values()
            if p.kind <= p.VAR_POSITIONAL and p.default is p.empty and p.name != "axis"
        ]
        self._unpacks = joint and len(positional) > 1
        self._options = {"axis": -1} if "axis" in parameters else {}
        try:
            self.shape = self._call(example.copy()).shape
        except Exception as error:
            error.add_note("The statistic fails on the data themselves, before any resampling.")
            raise
        self.size = int(np.prod(self.shape))
        self._replicate_axis = self._find_replicate_axis(example) if self._options else None

    def _call(self, x: Array) -> Array:
        """Apply the function to (..., series, time)."""
        if self._unpacks:
            value = self._function(*np.moveaxis(x, -2, 0), **self._options)
        else:
            value = self._function(x if self._joint else x[..., 0, :], **self._options)
        if value is None or np.iscomplexobj(value):
            raise TypeError(f"statistic must return real numbers; got {value!r:.60}.")
        return np.asarray(value, dtype=float)

    def _find_replicate_axis(self, example: Array) -> int | None:
        """Return the axis, or None if the vectorised form disagrees with the plain one."""
        count = next(k for k in range(2, 99) if k not in self.shape)
        probe = np.array([np.roll(example, k, axis=-1) + k * example.std() for k in range(count)])
        try:
            with np.errstate(all="ignore"):
                together, apart = self._call(probe.copy()), [self._call(one) for one in probe]
            axis = together.shape.index(count)
            agree = np.allclose(np.moveaxis(together, axis, 0), apart, 1e-6, 0, equal_nan=True)
        except Exception:
            return None
        return axis if agree else None

    def __call__(self, x: Array) -> Array:
        """Return (replicates, size) for (replicates, series, time), with NaN where it raises."""
        with np.errstate(all="ignore"):  # what is not finite is counted and reported
            if self._replicate_axis is not None:
                try:
                    return np.moveaxis(self._call(x), self._replicate_axis, 0).reshape(
                        len(x), self.size
                    )
                except Exception as error:  # find out which replicates are to blame
                    self.last_error = repr(error)
            values = np.full((len(x), self.size), np.nan)
            for k, one in enumerate(x):
                try:
                    values[k] = self._call(one).reshape(self.size)
                except Exception as error:
                    self.last_error = repr(error)
            return values
