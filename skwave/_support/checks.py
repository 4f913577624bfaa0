"""Checks of arguments, with errors that name the argument, the value and the remedy."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np


def check_option(name: str, value: Any, options: Collection[str]) -> str:
    """Return `value` if it is one of `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name}={value!r} is not known. Use one of {list(options)}.")
    return value


def check_flag(name: str, value: Any) -> bool:
    """Return `value` if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def check_count(name: str, value: Any, minimum: int = 1) -> int:
    """Return `value` if it is a whole number of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number; got {value!r}.")
    if int(value) < minimum:
        raise ValueError(f"{name} must be at least {minimum}; got {value}.")
    return int(value)


def check_real(name: str, value: Any, above: float = -math.inf, below: float = math.inf) -> float:
    """Return `value` if it is a number strictly between the limits."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number; got {value!r}.")
    if not above < float(value) < below:
        limits = []
        if above > -math.inf:
            limits.append(f"above {above:g}")
        if below < math.inf:
            limits.append(f"below {below:g}")
        raise ValueError(f"{name} must be {' and '.join(limits) or 'finite'}; got {value}.")
    return float(value)


def check_alpha(alpha: Any) -> float:
    """Return the level of a test, or one minus the coverage of an interval."""
    return check_real("alpha", alpha, 0, 1)


def check_length(n: int, needed: int, purpose: str, remedy: str = "") -> None:
    """Refuse series that are too short for `purpose`."""
    if n < needed:
        advice = f"Use a longer series, or {remedy}." if remedy else "Use a longer series."
        raise ValueError(
            f"X is too short: {purpose} needs at least {needed:,} values; got {n:,}. {advice}"
        )
