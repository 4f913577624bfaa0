"""The plan of the rolling memory: which windows are fitted, and how they are labelled."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from skwave._base.analysis import Analysis, Dimension, Needs, Output, Place, alert, feature_row
from skwave._base.job import COUNTS
from skwave._base.level_labels import depth_settings
from skwave._base.plan import Plan
from skwave._base.unused import InWindows
from skwave._input.batch import Batch
from skwave._support.checks import check_length
from skwave._types import Array
from skwave.memory._level_fit import LevelVariances
from skwave.memory._misfit import with_cycle_check
from skwave.memory._model import delta_range
from skwave.memory._rolling_result import is_often_at_edge, window_bounds
from skwave.memory._window_fit import WindowEstimates, fit_windows, pvalue_of_most, window_pvalues
from skwave.memory._window_levels import Windows

_MOST_TESTED = 9  # windows: the test of each is approximate, and more would add up its errors
_OVER_TIME = {
    "delta": "delta",
    "standard_error": "standard error of delta",
    "lower": "lower bound of delta",
    "upper": "upper bound of delta",
}
_ALERTS = {
    "lost": alert("delta is NaN at all times{}. Fit them for the cause."),
    "at_edge": alert("delta is often at the edge of its range{}. Fit them for the remedy."),
}
_OWN_NAMES = {*_OVER_TIME, "at_edge", "gof_pvalue", "seasonal", *COUNTS}


@dataclass(frozen=True)
class RollingMemoryPlan(Plan):
    """An FD fit to the latest values, at every `step`-th time."""

    windows: Windows
    step: int
    alpha: float

    @property
    def n_levels(self) -> int:
        return self.windows.depth

    @property
    def _needs(self) -> Needs:
        windows = self.windows
        second_level = InWindows(windows.wavelet.width(windows.min_level + 1))
        return Needs(windows.fewest_observed, variation=True, gaps="causal", usable=second_level)

    def _ends(self, n: int) -> range:
        """Return where the whole windows end. They count from the start, which never moves."""
        return range(self.windows.length - 1, n, self.step)

    def _times(self, n: int) -> range:
        """Return `_ends`, after the earlier times of the same rhythm."""
        return range((self.windows.length - 1) % self.step, n, self.step)

    def _starts(self, times: range, place: Place) -> Array:
        """Return where the windows that end at `times` start, in a block without missing start."""
        starts = np.arange(times.stop)[times.start :: times.step] - self.windows.length + 1
        return starts[starts >= place.start] - place.start

    def _estimates(self, observed: LevelVariances, n_rows: int, n_times: int) -> WindowEstimates:
        """Fit the windows, which are those of the last times."""
        found = np.reshape(fit_windows(self.windows.wavelet, observed), (2, n_rows, -1))
        earlier = [(0, 0), (0, 0), (n_times - found.shape[-1], 0)]
        return WindowEstimates(*np.pad(found, earlier, constant_values=np.nan))

    def _at_edge(self, delta: Array) -> Array:
        low, high = delta_range(self.windows.wavelet)
        return (delta <= low) | (delta >= high)

    def _tested_starts(self, n: int) -> Array:
        """Return where some windows start that do not overlap, spread over n values."""
        length = self.windows.length
        return np.linspace(0, n - length, min(n // length, _MOST_TESTED)).astype(int)

    def _fit(self, times: range, x: Array, place: Place) -> dict[str, Array]:
        wavelet, n_rows = self.windows.wavelet, len(x)
        starts, tested = self._starts(times, place), self._tested_starts(x.shape[1])
        delta, error = np.full((2, n_rows, len(times)), np.nan)
        pvalue = np.full(n_rows, np.nan)
        if starts.size:
            shown, apart = self.windows.observe(x, starts, tested)
            delta, error = self._estimates(shown, n_rows, len(times))
            pvalue = pvalue_of_most(window_pvalues(wavelet, apart).reshape(n_rows, -1))
        lower, upper = window_bounds(delta, error, self.alpha)
        return {
            "delta": delta,
            "standard_error": error,
            "lower": lower,
            "upper": upper,
            "at_edge": self._at_edge(delta),
            "gof_pvalue": pvalue,
        }

    def analysis(self, batch: Batch) -> Analysis:
        times, axis = self._times(batch.axis.size), batch.avoiding(_OWN_NAMES, time_too=True).axis
        labels = axis.coordinate()[times.start :: times.step]
        time = (Dimension(axis.name, len(times), {axis.name: labels}),)
        outputs = {
            **{name: Output(long_name, time) for name, long_name in _OVER_TIME.items()},
            "at_edge": Output("whether delta is at the edge of its range", time, kind="flag"),
            "gof_pvalue": Output("p-value of the test of fit"),
        }
        wavelet = self.windows.wavelet
        settings = {**depth_settings(wavelet, self.n_levels), "delta_range": delta_range(wavelet)}
        analysis = Analysis(partial(self._fit, times), outputs, self._needs, settings, placed=True)
        return with_cycle_check(analysis, batch)

    def _feature_rows(self, ends: range, x: Array, place: Place) -> dict[str, Array]:
        starts, delta = self._starts(ends, place), np.full((len(x), len(ends)), np.nan)
        if starts.size:
            (observed,) = self.windows.observe(x, starts)
            delta = self._estimates(observed, len(x), len(ends)).delta
        return {
            "values": delta,
            "lost": np.isnan(delta).all(axis=1),
            "at_edge": is_often_at_edge(delta, self._at_edge(delta)),
        }

    def features(self, batch: Batch) -> Analysis:
        check_length(batch.axis.size, self.windows.length, f"window={self.windows.length}")
        ends = self._ends(batch.axis.size)
        outputs = {**feature_row(len(ends)), **_ALERTS}
        return Analysis(partial(self._feature_rows, ends), outputs, self._needs, placed=True)

    def feature_names(self, n: int) -> list[str]:
        return [f"delta_{t}" for t in self._ends(n)]
