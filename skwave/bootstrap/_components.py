"""Name the numbers that a statistic returns."""

import itertools
from collections.abc import Callable, Hashable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skwave._types import Array

_AGREEMENT = 1e-6  # relative to the largest value


def names_of(value: Any) -> list[Hashable] | None:
    """Return the keys of a mapping, or the index of a Series."""
    return list(value.keys()) if isinstance(value, Mapping | pd.Series) else None


def in_order_of(names: Sequence[Hashable], value: Any) -> Any:
    """Return the values under `names`, so that a replicate cannot put them in another order."""
    if isinstance(value, Mapping):
        return [value[name] for name in names]
    # A numeric index may hold places in the series, which differ from one replicate to the next.
    is_by_name = isinstance(value, pd.Series) and all(isinstance(name, str) for name in names)
    if is_by_name and list(value.index) != list(names):
        return value[list(names)]
    return value


def axes_along_series(statistic: Callable[[Array], Array], group: Array) -> tuple[int, ...]:
    """Return the axes of a joint statistic that have an entry for each series, in their order.

    Their length cannot tell: a slope and an intercept are two numbers from two series. So the
    series are rotated, to see which axes follow.
    """
    try:
        with np.errstate(all="ignore"):
            values, rotated = statistic(group.copy()), statistic(np.roll(group, 1, axis=0))
    except Exception:  # a statistic that needs the series in their order
        return ()
    candidates = [axis for axis, size in enumerate(values.shape) if size == len(group)]
    tolerance = _AGREEMENT * np.abs(values[np.isfinite(values)]).max(initial=0)
    for count in range(len(candidates), 0, -1):
        for axes in itertools.combinations(candidates, count):
            expected = np.roll(values, 1, axes)
            if np.allclose(rotated, expected, rtol=0, atol=tolerance, equal_nan=True):
                return axes
    return ()


def component_labels(shape: tuple[int, ...], names: Mapping[int, Sequence[Any]]) -> Array:
    """Label the flattened values of a statistic, given the `names` along some of its axes."""
    if not names:
        return np.arange(np.prod(shape))
    if len(shape) == 1 and all(isinstance(name, Real) for name in names[0]):
        return np.array(names[0])
    along_axes = [names.get(axis, range(size)) for axis, size in enumerate(shape)]
    return np.array([", ".join(map(str, parts)) for parts in itertools.product(*along_axes)])
