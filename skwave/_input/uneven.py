"""The error for time labels that lie on no regular grid."""

from typing import Any

import numpy as np
import pandas as pd

from skwave._input import clocks
from skwave._input.time_axis import format_label

_LASTING = 3  # steps in a row that make a change of step, rather than a gap
_MOST_GAPS = 0.1  # of the steps before a change: with more, there was no steady step
_MOST_DIGITS = 15  # a float has no more that are exact
_DIFFERENT = 0.25  # of the first step: more than months differ by


def _exactly(label: Any) -> str:
    """Write a label with all the digits that tell it from its neighbours."""
    if isinstance(label, np.floating):
        return np.format_float_positional(label, precision=_MOST_DIGITS, fractional=False, trim="-")
    return format_label(label)


def _describe_step(labels: pd.Index, index: int) -> str:
    start, end = labels.to_numpy()[index : index + 2]
    return f"{_exactly(start)} to {_exactly(end)}"


def _first_lasting_change(labels: pd.Index) -> int | None:
    """Return where the step first changes for good."""
    clock = clocks.numbers if labels.dtype.kind in "iuf" else clocks.seconds
    steps = np.diff(clock(labels))
    if steps.size < 2 * _LASTING:
        return None
    first = np.median(steps[:_LASTING])
    differs = np.abs(steps - first) > _DIFFERENT * first
    lasts = np.lib.stride_tricks.sliding_window_view(differs, _LASTING).all(axis=1)
    if not lasts.any() or differs[: lasts.argmax()].mean() > _MOST_GAPS:
        return None
    return int(lasts.argmax())


class UnevenLabelsError(ValueError):
    """Labels fit no grid. `consecutive` places them one after the other, for those who ask."""

    def __init__(self, name: str, labels: pd.Index, misfit: int, consecutive: Any) -> None:
        cause = (
            f"the step from {name} {_describe_step(labels, misfit)} does not fit the regular grid "
            "of the others"
        )
        change = _first_lasting_change(labels)
        if change is not None:
            changed = f"its step first changes from {name} {_describe_step(labels, change)}"
            cause = f"{changed}, and {cause}" if misfit > change else changed
        super().__init__(
            f"X is unevenly spaced: {cause}. Resample X to a regular grid. To take its values as "
            "consecutive, drop the labels, as with reset_index(drop=True) or to_numpy(), or give "
            "sampling_interval where the method has it."
        )
        self.consecutive = consecutive
