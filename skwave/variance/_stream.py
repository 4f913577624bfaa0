"""The wavelet variance of series that arrive in chunks."""

import copy
from typing import NamedTuple, Self

import numpy as np

from skwave._base.unused import is_a_part
from skwave._stats.calibration import Calibration
from skwave._stats.evidence import NO_EVIDENCE, Evidence, LevelEvidence, block_evidence
from skwave._stats.rows import assign, filled
from skwave._types import Array
from skwave._wavelets.nonboundary import modwt_levels
from skwave.variance._auto_interval import auto_errors
from skwave.variance._classical import bounds
from skwave.variance._coefficients import Levels
from skwave.variance._gappy import too_few_whole

_N_BINS = 128  # so 64 or more are filled, as many as the blocks of `fit`


class StreamEstimates(NamedTuple):
    """The outputs of `fit`, for all the values so far."""

    variance: Array
    lower: Array
    upper: Array
    n_coefficients: Array
    dof: Array
    error_dof: Array
    skew: Array
    n_observations: Array
    n_missing: Array
    analysed: Array


def _groups(keys: Array) -> list[Array]:
    """Return the numbers of the rows that have the same keys. Most often all rows do."""
    if (keys == keys[0]).all():
        return [np.arange(len(keys))]
    group = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(group, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(group[order])) + 1)


def _bin_evidence(sums: Array, counts: Array, span: int) -> Evidence:
    """Return the evidence of one level of series that have the same bin `counts`."""
    sums, counts = sums[:, counts > 0], counts[counts > 0]
    total = sums.sum(axis=1, keepdims=True)
    errors = sums / np.where(total > 0, total, np.inf) - counts / counts.sum()
    return block_evidence(errors, np.full(len(sums), counts.sum() / span))


class VarianceStream:
    """Sums of squared coefficients, in a fixed number of time bins that widen as needed.

    Each series has its own bins, from its first observed value to its last, so that its interval
    does not depend on the others.
    """

    def __init__(self, levels: Levels, n_series: int) -> None:
        self.levels = levels
        self.n = 0
        self._tail = np.empty((n_series, 0))  # the values that the next windows reach back to
        self._sums = np.zeros((n_series, levels.depths[0], _N_BINS))
        self._counts = np.zeros(self._sums.shape, np.int64)
        self._widths = np.ones(n_series, np.int64)
        self._observed = np.zeros(n_series, np.int64)
        self._first = np.zeros(n_series, np.int64)
        self._lengths = np.zeros(n_series, np.int64)  # from the first observed value to the last
        self._last_used = np.zeros(n_series, np.int64)  # values observed up to the last window
        self._longest_unused = np.zeros(n_series, np.int64)  # the most between two windows

    def extended(self, chunk: Array) -> Self:
        """Return the stream after the next values of each series. This one stays as it is."""
        stream = copy.copy(self)
        stream._sums, stream._counts = self._sums.copy(), self._counts.copy()
        stream._count_values(~np.isnan(chunk))
        stream._widen_bins()
        stream._add_squares(chunk)
        return stream

    def _count_values(self, seen: Array) -> None:
        has_values = seen.any(axis=1)
        begins = has_values & (self._observed == 0)
        self._first = np.where(begins, self.n + seen.argmax(axis=1), self._first)
        stop = self.n + seen.shape[1] - seen[:, ::-1].argmax(axis=1)
        self._lengths = np.where(has_values, stop - self._first, self._lengths)
        self._observed = self._observed + seen.sum(axis=1)

    def _widen_bins(self) -> None:
        while (is_full := self._lengths > self._widths * _N_BINS).any():
            self._widths = np.where(is_full, 2 * self._widths, self._widths)
            for totals in (self._sums, self._counts):
                merged = totals[is_full, :, ::2] + totals[is_full, :, 1::2]
                totals[is_full] = np.concatenate([merged, np.zeros_like(merged)], axis=-1)

    def _add_squares(self, chunk: Array) -> None:
        wavelet, depth = self.levels.wavelet, self.levels.depths[0]
        x = np.hstack([self._tail, chunk])
        self._tail = x[:, -wavelet.n_boundary(depth) :].copy()
        self.n += chunk.shape[1]
        groups = _groups(np.column_stack([self._first, self._widths]))
        for level, w in enumerate(modwt_levels(x, wavelet, depth), 1):
            n_new = min(w.shape[1], chunk.shape[1])
            if level == 1:
                self._count_unused(chunk, w[:, w.shape[1] - n_new :])
            if n_new:
                for rows in groups:
                    self._add_to_bins(rows, level, w[rows, -n_new:] ** 2)

    def _count_unused(self, chunk: Array, w: Array) -> None:
        """Follow the values that pass without a whole window, given level 1's new coefficients."""
        if w.size and not np.isnan(w.sum()):
            self._last_used = self._observed
            return
        seen = ~np.isnan(chunk)
        n_before = self._observed - seen.sum(axis=1)
        # At each coefficient: the values observed so far, and how many had been at the last window.
        n_so_far = (n_before[:, None] + np.cumsum(seen, axis=1))[:, chunk.shape[1] - w.shape[1] :]
        at_windows = np.where(np.isnan(w), self._last_used[:, None], n_so_far)
        at_last_window = np.maximum.accumulate(at_windows, axis=1)
        n_unused = n_so_far - at_last_window
        self._longest_unused = np.maximum(self._longest_unused, n_unused.max(axis=1, initial=0))
        self._last_used = np.maximum(self._last_used, at_last_window.max(axis=1, initial=0))

    def unused_share(self) -> float:
        """Return the largest share of a series' values that lie in one unused part, or else 0."""
        shares = self._longest_unused / np.maximum(self._observed, 1)
        return float(
            np.max(shares, where=is_a_part(self._longest_unused, self._observed), initial=0)
        )

    def _add_to_bins(self, rows: Array, level: int, squares: Array) -> None:
        """Add the latest squares of series that have the same bins."""
        times = np.arange(self.n - squares.shape[1], self.n) - self._first[rows[0]]
        used = ~np.isnan(squares)
        if self.levels.decimated:
            used &= (times + 1) % 2**level == 0
        # Times outside the bins lie in a missing end, and add nothing.
        bin_of_time = np.clip(times // self._widths[rows[0]], 0, _N_BINS - 1)
        starts = np.flatnonzero(np.diff(bin_of_time, prepend=-1))
        place = (rows[:, None], level - 1, bin_of_time[starts])
        self._sums[place] += np.add.reduceat(np.where(used, squares, 0), starts, axis=1)
        self._counts[place] += np.add.reduceat(used, starts, axis=1, dtype=np.int64)

    def is_riddled(self) -> bool:
        """Tell whether `fit` would estimate some level from pairs of values instead."""
        if self.levels.decimated:
            return False
        reaches = [self.levels.wavelet.n_boundary(level) for (level,) in self.levels]
        n_windows = np.maximum(self._lengths[:, None] - reaches, 0)
        share = self._observed / np.maximum(self._lengths, 1)
        return bool(too_few_whole(self._counts.sum(axis=2), n_windows, share[:, None]).any())

    def _auto_errors(self, variance: Array, count: Array) -> Calibration:
        """Do as `fit` does, but without the coefficients' correlations, which are not kept."""
        errors = Calibration(*np.empty((3, *count.shape)))
        keys = np.column_stack([self._lengths, self._counts.reshape(len(count), -1)])
        for rows in _groups(keys):
            evidence = filled(count[rows].shape, NO_EVIDENCE)
            for k in np.flatnonzero(count[rows[0]]):
                span = self.levels.spans((int(k) + 1,))[0]
                of_level = _bin_evidence(self._sums[rows, k], self._counts[rows[0], k], span)
                assign(evidence, (slice(None), k), of_level)
            found = LevelEvidence(variance[rows], count[rows], evidence)
            assign(errors, rows, auto_errors(self.levels, (int(self._lengths[rows[0]]),), found))
        return errors

    def estimate(self, interval: str, alpha: float) -> StreamEstimates:
        """Return the variances and their intervals."""
        count = self._counts.sum(axis=2)
        variance = self._sums.sum(axis=2) / np.where(count, count, np.nan)
        if interval == "auto":
            dof, error_dof, skew = self._auto_errors(variance, count)
        else:
            spans = [self.levels.spans(level)[0] for level in self.levels]
            dof = np.maximum(count / spans, 1)
            error_dof, skew = np.full(count.shape, np.inf), np.ones(count.shape)
        lower, upper = bounds(variance, dof, error_dof, skew, alpha=alpha, interval=interval)
        return StreamEstimates(
            variance,
            lower,
            upper,
            count,
            dof,
            error_dof,
            skew,
            n_observations=self._observed.copy(),
            n_missing=self._lengths - self._observed,
            analysed=self._observed > 0,
        )
