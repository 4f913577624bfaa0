"""The wavelet variance of series that arrive in chunks."""

import numpy as np

from skwave._stats.long_run import cosines, most_dof, n_cosines
from skwave._stats.mean_type import dof_from_error
from skwave._types import Array
from skwave._wavelets.nonboundary import modwt_levels
from skwave.variance._classical import bounds
from skwave.variance._coefficients import Levels
from skwave.variance._gappy import too_few_whole

_N_BINS = 128


class VarianceStream:
    """Sums of squared coefficients, kept in a fixed number of time bins that widen as needed."""

    def __init__(self, levels: Levels, n_series: int) -> None:
        self.levels, self.n = levels, 0
        self._tail = np.empty((n_series, 0))
        self._sums = np.zeros((n_series, levels.depths[0], _N_BINS))
        self._counts = np.zeros(self._sums.shape, np.int64)
        self._width = 1
        self._observed = np.zeros(n_series, np.int64)
        self._first, self._last = np.full(n_series, -1), np.full(n_series, -2)

    def add(self, chunk: Array) -> None:
        """Take in the next values of each series."""
        self._count(~np.isnan(chunk))
        begun, self.n = self.n, self.n + chunk.shape[1]
        while self.n > self._width * _N_BINS:
            self._width *= 2
            for totals in (self._sums, self._counts):
                totals[..., : _N_BINS // 2] = totals[..., ::2] + totals[..., 1::2]
                totals[..., _N_BINS // 2 :] = 0
        x, wavelet = np.hstack([self._tail, chunk]), self.levels.wavelet
        self._tail = x[:, -wavelet.n_boundary(self.levels.depths[0]) :].copy()
        for k, w in enumerate(modwt_levels(x, wavelet, self.levels.depths[0])):
            times = np.arange(max(self.n - w.shape[1], begun), self.n)
            if times.size:
                squares = w[:, -times.size :] ** 2
                used = ~np.isnan(squares)
                if self.levels.decimated:  # counted from each series' first observed value
                    used &= (times + 1 - self._first[:, None]) % 2 ** (k + 1) == 0
                bins, starts = np.unique(times // self._width, return_index=True)
                self._sums[:, k, bins] += np.add.reduceat(
                    np.where(used, squares, 0), starts, axis=1
                )
                self._counts[:, k, bins] += np.add.reduceat(used, starts, axis=1, dtype=np.int64)

    def _count(self, seen: Array) -> None:
        some = seen.any(axis=1)
        self._observed += seen.sum(axis=1)
        self._first = np.where(some & (self._first < 0), self.n + seen.argmax(axis=1), self._first)
        latest = self.n + seen.shape[1] - 1 - seen[:, ::-1].argmax(axis=1)
        self._last = np.where(some, latest, self._last)

    def _windows(self) -> Array:
        return np.array([self.levels.counts((n,)) for n in self._last - self._first + 1])

    def is_riddled(self) -> bool:
        """Tell whether `fit` would estimate some level from pairs of values instead."""
        share = self._observed / np.maximum(self._last - self._first + 1, 1)
        few = too_few_whole(self._counts.sum(axis=2), self._windows(), share[:, None])
        return not self.levels.decimated and bool(few.any())

    def estimate(self, interval: str, alpha: float) -> dict[str, Array]:
        """Return the outputs of `fit` for all the values so far."""
        count = self._counts.sum(axis=2)
        variance = self._sums.sum(axis=2) / np.where(count, count, np.nan)
        dof, error_dof = np.full(count.shape, np.nan), np.full(count.shape, np.inf)
        for k, level in enumerate(self.levels):
            span, most = self.levels.spans(level)[0], int(count[:, k].max())
            dof[:, k] = np.maximum(count[:, k] / span, 1)
            if interval == "auto" and most:
                filled = self._counts[:, k].max(axis=0)
                edges = np.append(0, np.cumsum(filled))
                n = min(int(n_cosines(most, most / span)), int(np.count_nonzero(filled)) // 2)
                scale = np.where(variance[:, k] > 0, variance[:, k], np.inf)[:, None]
                terms = self._sums[:, k] / scale - self._counts[:, k]
                spread = edges[-1] * ((terms @ cosines(edges, n + 1)[:, 1:]) ** 2).sum(axis=1)
                error = spread / max(n, 1) / np.maximum(count[:, k], 1) ** 2
                dof[:, k], error_dof[:, k] = (
                    dof_from_error(error, most_dof([most], [span])),
                    n or np.inf,
                )
        lower, upper = bounds(variance, dof, error_dof, alpha, interval)
        return {
            "variance": variance,
            "lower": lower,
            "upper": upper,
            "n_coefficients": count,
            "dof": dof,
            "error_dof": error_dof,
            "n_observations": self._observed.copy(),
            "n_missing": self._last - self._first + 1 - self._observed,
            "analysed": self._observed > 0,
        }
