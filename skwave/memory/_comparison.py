"""The difference in memory between two independent records."""

import xarray as xr

from skwave._base.comparison import Side, check_other, compare_sides, described, pair_series
from skwave._base.interval_result import IntervalResult
from skwave._support.checks import check_alpha


class DeltaResult(IntervalResult):
    """A result with an interval for delta."""

    def compare(self, other: "DeltaResult", alpha: float | None = None) -> xr.Dataset:
        """Test whether delta differs between this record and another, independent one.

        The records may differ in length, units and step, and their estimators may differ too.
        Batches are compared series by series, matched by name, or each with a single series.
        The bounds and the test allow for the stationary likelihoods' errors on short records.

        Parameters
        ----------
        other : MemoryResult or LongMemoryResult
            The result for the other record.
        alpha : float, optional
            The interval covers ``1 - alpha``. By default, this result's.

        Returns
        -------
        xarray.Dataset
            With ``difference``, which is this delta minus the other, its bounds ``lower`` and
            ``upper``, and the two-sided ``pvalue`` for no difference.

        Examples
        --------
        >>> import skwave as sw
        >>> nile = sw.datasets.load_nile()
        >>> early, late = (sw.FDExactMLE().fit(part).result_ for part in (nile[:100], nile[100:]))
        >>> bool(late.compare(early).pvalue < 0.05)
        True
        """
        check_other(other, DeltaResult, "LongMemory or of an FD estimator")
        alpha = check_alpha(self._attrs["alpha"] if alpha is None else alpha)
        first = self._side()
        second = pair_series(first, other._side())
        found = compare_sides(first, second, alpha)
        found["difference"] = first.dataset["estimate"] - second.dataset["estimate"]
        return described(found, "difference", "difference in delta", alpha)

    def _side(self) -> Side:
        bounds, names = self._interval()
        variables = self._for_comparing(self._dataset[names]).assign(estimate=self.delta)
        return Side(variables, self._series_dims, bounds, names)

    def _for_comparing(self, variables: xr.Dataset) -> xr.Dataset:
        """Take out of the interval's variables what would pass for a difference in length."""
        return variables
