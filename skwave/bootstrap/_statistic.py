"""Call a user's statistic on batches of surrogates."""

import inspect
import itertools
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skwave._types import Array
from skwave.bootstrap._components import axes_along_series, component_labels, in_order_of, names_of

_AGREEMENT = 1e-6  # relative, between the vectorised form of a statistic and the plain one
_FAILS_ON_DATA = (
    "The statistic fails on the data themselves, before any resampling. It gets plain NumPy "
    "arrays without labels, whatever the type of X: for a pandas method, write "
    "lambda x: pd.Series(x).autocorr()."
)


def lag_one_autocorrelation(x: Array, axis: int = -1) -> Array:
    """Return the autocorrelation at lag one of the centred series."""
    x = np.moveaxis(x - x.mean(axis=axis, keepdims=True), axis, -1)
    return _sum_of_products(x[..., 1:], x[..., :-1]) / _sum_of_products(x, x)


def _sum_of_products(a: Array, b: Array) -> Array:
    return np.einsum("...t,...t", a, b)


def _parameters(function: Callable[..., ArrayLike]) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except (TypeError, ValueError):  # some built-ins do not tell
        return {}


def _takes_a_series(parameter: inspect.Parameter) -> bool:
    """Tell whether a parameter must be given, and can be given by position."""
    by_position = parameter.kind not in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD)
    return by_position and parameter.default is parameter.empty and parameter.name != "axis"


def _with_explanation(error: Exception) -> Exception:
    """Return an error of the same type whose message also says what the statistic is given."""
    message = f"{str(error).rstrip('.') or type(error).__name__}. {_FAILS_ON_DATA}"
    with suppress(Exception):
        explained = type(error)(message)
        if _FAILS_ON_DATA in str(explained):
            return explained

    # This type takes other arguments or words its own message, so a subclass stands in for it.
    kind = type(error)
    with suppress(TypeError):  # a few compiled types allow no subclass
        subclass: type[Exception] = type(kind.__name__, (kind,), {"__str__": lambda _: message})
        explained = subclass.__new__(subclass, *error.args)
        vars(explained).update(vars(error))
        return explained
    error.add_note(_FAILS_ON_DATA)
    return error


class Statistic:
    """A statistic of one series, or of several if `joint`, as a vector of numbers.

    Calling it on `example` tells its size, and where its vectorised form puts the replicates.
    """

    def __init__(self, function: Callable[..., ArrayLike], example: Array, joint: bool) -> None:
        if not callable(function):
            raise TypeError(f"statistic must be a function of a series; got {function!r}.")
        self._function = function
        self._joint = joint
        self.last_error = ""
        self.limit = 1.0 if function is lag_one_autocorrelation else np.inf  # of its size
        parameters = _parameters(function)
        n_series_arguments = sum(map(_takes_a_series, parameters.values()))
        self._one_argument_each = joint and n_series_arguments > 1
        is_vectorised = "axis" in parameters
        self._options = {"axis": -1} if is_vectorised else {}
        try:
            value = self._evaluate(example.copy())
            self._names = names_of(value)
            self.shape = self._as_numbers(value).shape
        except Exception as error:
            raise _with_explanation(error) from error
        self.size = int(np.prod(self.shape))
        self._replicate_axis = self._find_replicate_axis(example) if is_vectorised else None

    def labels(self, example: Array, series_names: Sequence[Any] | None) -> Array:
        """Label the components by their own names, or by the series that they belong to."""
        names: dict[int, Sequence[Any]] = {}
        if series_names is not None:
            names = dict.fromkeys(axes_along_series(self._call, example), series_names)
        if self._names is not None and self._names != list(range(self.shape[0])):
            names[0] = self._names
        return component_labels(self.shape, names)

    def _call(self, x: Array) -> Array:
        return self._as_numbers(self._evaluate(x))

    def _evaluate(self, x: Array) -> Any:
        """Apply the function to (..., series, time)."""
        if self._one_argument_each:
            arguments = list(np.moveaxis(x, -2, 0))
        elif self._joint:
            arguments = [x]
        else:
            arguments = [x[..., 0, :]]
        return self._function(*arguments, **self._options)

    def _as_numbers(self, value: Any) -> Array:
        if self._names is not None:
            value = in_order_of(self._names, value)
        if isinstance(value, list) and len({np.shape(part) for part in value}) > 1:
            raise ValueError(f"statistic must return parts of one shape; got {value!r:.60}.")
        if value is None or np.iscomplexobj(value):
            raise TypeError(f"statistic must return real numbers; got {value!r:.60}.")
        return np.asarray(value, dtype=float)

    def _find_replicate_axis(self, example: Array) -> int | None:
        """Return the axis, or None if the vectorised form disagrees with the plain one."""
        # The axis is recognised by its length, so that must differ from the statistic's own.
        count = next(k for k in itertools.count(2) if k not in self.shape)
        probe = np.array([np.roll(example, k, axis=-1) + k * example.std() for k in range(count)])
        try:
            with np.errstate(all="ignore"):
                together = self._call(probe.copy())
                apart = [self._call(one) for one in probe]
            axis = together.shape.index(count)
            together = np.moveaxis(together, axis, 0)
            agree = np.allclose(together, apart, rtol=_AGREEMENT, atol=0, equal_nan=True)
        except Exception:
            return None
        return axis if agree else None

    def __call__(self, x: Array) -> Array:
        """Return (replicates, size) for (replicates, series, time), with NaN where it raises."""
        with np.errstate(all="ignore"):  # what is not finite is counted and reported
            if self._replicate_axis is not None:
                try:
                    values = np.moveaxis(self._call(x), self._replicate_axis, 0)
                    return values.reshape(len(x), self.size)
                except Exception as error:  # find out which replicates are to blame
                    self.last_error = repr(error)
            return self._one_by_one(x)

    def _one_by_one(self, x: Array) -> Array:
        values = np.full((len(x), self.size), np.nan)
        for k, replicate in enumerate(x):
            try:
                values[k] = self._call(replicate).reshape(self.size)
            except Exception as error:
                self.last_error = repr(error)
        return values
