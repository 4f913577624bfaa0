"""What `LongMemory` and `TrendRegression` plan alike: a polynomial, cycles and an interval."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from skwave._base.analysis import Dimension, Needs, Output, Role
from skwave._base.plan import Plan
from skwave._input.time_axis import TimeAxis
from skwave._support.checks import check_length
from skwave._support.limits import check_fits_in_memory
from skwave._types import Array
from skwave.noise import (
    FAMILIES,
    PROBABILITIES,
    Inference,
    Unfittable,
    Wave,
    interval,
)

SHORTEST = 30
NEEDS = Needs(SHORTEST, variation=True)
SECONDS_EACH = 0.004  # for a series in unknown noise
_VALUES_FOR_A_DEGREE = 10
_COLUMNS_OF_A_CYCLE = 12
_COPIES = 4  # of the regressors, while a series is fitted

MODEL = Dimension.labelled("model", [family.name for family in FAMILIES])
PROBABILITY = Dimension.labelled("probability", PROBABILITIES)

Row = dict[str, Any]  # the outputs of one series


@dataclass(frozen=True)
class RecordPlan(Plan):
    """A polynomial and cycles, whose `periods` are in samples, for values that are `step` apart."""

    degree: int
    periods: tuple[float, ...]
    step: float
    alpha: float

    def check_size(self, axis: TimeAxis, method: str) -> None:
        """Refuse a record that is too short, or too long for its regressors to fit in memory."""
        check_length(axis.size, SHORTEST, method)
        needed = _VALUES_FOR_A_DEGREE * self.degree
        check_length(axis.size, needed, f"degree={self.degree}", "lower degree")
        n_columns = 1 + self.degree + _COLUMNS_OF_A_CYCLE * len(self.periods)
        remedy = "Average X over longer steps, or name fewer cycles in season."
        check_fits_in_memory(_COPIES * n_columns * axis.size, "The regressors", remedy)

    @staticmethod
    def inference_row(name: str, inference: Inference) -> Row:
        """Return the outputs that `inference_outputs` declares, but for the bounds."""
        return {
            name: inference.estimate,
            "standard_error": inference.standard_error,
            "pvalue": inference.pvalue,
            "quantiles": inference.quantiles,
        }

    def cycle_outputs(self) -> dict[str, Output]:
        """Declare what is told of the cycles that were named, and of those that were found."""
        outputs = {
            "n_lines": Output("cycles found beside those of season", kind="count"),
            "line_period": Output("period of the strongest cycle found, in the unit of time"),
        }
        if self.periods:
            period = Dimension.labelled("period", np.multiply(self.periods, self.step))
            outputs["n_harmonics"] = Output("harmonics chosen", (period,), kind="count")
        return outputs

    def cycle_row(self, harmonics: Sequence[Wave], lines: Sequence[Wave]) -> Row:
        """Return the outputs that `cycle_outputs` declares."""
        return {
            "n_lines": len(lines),
            "line_period": lines[0].period * self.step if lines else np.nan,
            "n_harmonics": [sum(one.period == each for one in harmonics) for each in self.periods],
        }


def inference_outputs(name: str, what: str, power: int = 0) -> dict[str, Output]:
    """Declare an estimate, with its interval and test. A `power` of 1 makes it a rate."""

    def output(long_name: str, *dims: Dimension) -> Output:
        return Output(long_name, dims, power, time_power=-power)

    return {
        name: output(what),
        "standard_error": output(f"standard error of {name}"),
        "lower": output("lower bound"),
        "upper": output("upper bound"),
        "pvalue": Output(f"p-value for {name} = 0"),
        "quantiles": output(f"confidence bounds of {name}", PROBABILITY),
    }


@dataclass(frozen=True)
class RowByRow:
    """Fills `outputs` from a function of one series, which may give up on it.

    That is an error if the series is `alone`, and otherwise gives NaN. The bounds that cover
    1 - `alpha` are read from the quantiles.
    """

    outputs: Mapping[str, Output]
    alpha: float
    alone: bool = False

    def __call__(self, function: Callable[[Array], Row], x: Array) -> dict[str, Array]:
        found = {name: _blank(output, *x.shape) for name, output in self.outputs.items()}
        analysed = np.ones(len(x), dtype=bool)
        for number, series in enumerate(x):
            try:
                row = function(series)
            except Unfittable as reason:
                if self.alone:
                    raise ValueError(
                        f"X cannot be analysed: {reason}. Allow for less, with degree or season, "
                        "or use more values."
                    ) from None
                analysed[number] = False
                continue
            for name in found.keys() & row.keys():
                found[name][number] = row[name]
        if "quantiles" in found:
            found["lower"], found["upper"] = interval(found["quantiles"], self.alpha)
        return {**found, "analysed": analysed}


def _blank(output: Output, n_series: int, length: int) -> Array:
    shape = [length if isinstance(dim, Role) else dim.size for dim in output.dims]
    if output.kind == "float":
        return np.full((n_series, *shape), np.nan)
    return np.zeros((n_series, *shape), bool if output.kind == "flag" else np.int64)
