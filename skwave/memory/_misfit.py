"""Tell when the data are clearly no FD process, which the papers' estimators assume."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np
from scipy import stats

from skwave._base.analysis import Analysis, Output, Place
from skwave._base.pvalues import PValueResult
from skwave._input.batch import Batch
from skwave._types import Array
from skwave.noise import season_periods, shows_cycle

_CLEAR = 0.004  # a p-value of the fit test that leaves little doubt
_FALSE_RATE = 0.008  # of such p-values on FD series, at most: the test is only approximate
_FALSE_WARNINGS = 0.009  # the share of batches of FD series that may get a warning


def _flag_cycles(
    function: Callable[..., dict[str, Array]], periods: tuple[float, ...], x: Array, *place: Place
) -> dict[str, Array]:
    return {**function(x, *place), "seasonal": shows_cycle(x, periods)}


def with_cycle_check(analysis: Analysis, batch: Batch) -> Analysis:
    """Add the flag ``seasonal`` to an analysis, if the dates leave room for a cycle."""
    periods = season_periods("auto", batch.axis)
    if not periods:
        return analysis
    flag = Output("whether the series shows an annual or daily cycle", kind="flag")
    return replace(
        analysis,
        function=partial(_flag_cycles, analysis.function, periods),
        outputs={**analysis.outputs, "seasonal": flag},
    )


def _beyond_chance(flags: Array, n_tested: int) -> bool:
    """Tell whether more series are flagged than a batch of FD series would give."""
    return (
        bool(flags.any())
        and stats.binom.sf(flags.sum() - 1, n_tested, _FALSE_RATE) < _FALSE_WARNINGS
    )


class FDFitResult(PValueResult):
    """A result that rests on an FD process, and warns where the data are none."""

    _unlisted: ClassVar[tuple[str, ...]] = ("seasonal",)
    _remedy: str  # a sentence that names the estimator to use

    def _is_seasonal(self) -> Array:
        if self._has("seasonal"):
            return self._values("seasonal")
        return np.zeros(self._analysed.shape, bool)

    def _fit_pvalues(self) -> Array:
        if self._has("gof_pvalue"):
            return self._values("gof_pvalue")
        return np.full(self._analysed.shape, np.nan)

    def _doubts(self) -> list[str]:
        n_series = max(int(self._analysed.values.sum()), 1)
        seasonal, pvalues = self._is_seasonal(), self._fit_pvalues()
        misfit = pvalues < _CLEAR
        causes = []
        if _beyond_chance(seasonal, n_series):
            causes.append(f"The dates show a seasonal cycle{self._among(seasonal)}.")
        if _beyond_chance(misfit, n_series) or (pvalues < _CLEAR / n_series**2).any():
            causes.append(f"The fit test clearly rejects an FD process{self._among(misfit)}.")
        return [" ".join([*causes, self._remedy])] if causes else []
