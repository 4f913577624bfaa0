"""Results with p-values, and their control for multiple testing."""

from typing import ClassVar

import numpy as np
import xarray as xr

from skwave._base.result import Result
from skwave._input.values import is_lazy
from skwave._support.checks import check_option
from skwave._types import Array
from skwave.plotting import Significance

_FALSE_DISCOVERY = "fdr_bh"  # Benjamini and Hochberg (1995), which Wilks (2016) advises for maps
_USUAL_ALPHA = 0.05


def adjust(pvalues: Array, method: str, alpha: float) -> Array:
    """Adjust all the p-values as one family. NaN stands for no test."""
    from statsmodels.stats.multitest import multipletests

    adjusted, tested = np.full(pvalues.shape, np.nan), ~np.isnan(pvalues)
    if tested.any():
        adjusted[tested] = multipletests(pvalues[tested], alpha, method)[1]
    return adjusted


def _check_method(method: str) -> None:
    try:
        adjust(np.array([0.1, 0.5]), method, _USUAL_ALPHA)
    except (ValueError, AttributeError):
        raise ValueError(
            "method must be one that statsmodels' multipletests knows, such as 'fdr_bh', "
            f"'fdr_by', 'holm' or 'bonferroni'; got {method!r}."
        ) from None


class PValueResult(Result):
    """A result with a test of each series."""

    _pvalues: ClassVar[tuple[str, ...]] = ("pvalue", "gof_pvalue")  # the main one first
    _verdict: ClassVar[str | None] = None  # the p-value that decides on a series, if not that one

    def adjusted_pvalue(
        self, method: str = _FALSE_DISCOVERY, *, variable: str | None = None
    ) -> xr.DataArray:
        """Return the p-values, adjusted for the number of tests in this result.

        All the p-values of the variable, over series and levels, are one family. Those that are
        NaN do not count. A lazy result gives a lazy array.

        Parameters
        ----------
        method : str
            Any method of ``statsmodels.stats.multitest.multipletests``. The default controls the
            false discovery rate, as Wilks (2016) advises for maps. ``"holm"`` controls the chance
            of any false rejection.
        variable : str, optional
            Which p-values: by default ``"pvalue"``, or ``"gof_pvalue"`` if there is only that.

        Returns
        -------
        xarray.DataArray
            Labelled as the p-values are.
        """
        _check_method(method)
        names = tuple(name for name in self._pvalues if self._has(name))
        if not names:
            raise ValueError(
                f"This {type(self).__name__} has no p-values to adjust: its method, or the release "
                "that stored it, makes no test."
            )
        name = names[0] if variable is None else check_option("variable", variable, names)
        given = self._dataset[name]
        tests = self._tests(name).transpose(*given.dims).data
        if is_lazy(tests):
            whole = tests.rechunk(-1)
            adjusted = whole.map_blocks(self._adjust, method, self._alpha, meta=np.empty(0))
            values = adjusted.rechunk(tests.chunks)
        else:
            values = self._adjust(np.asarray(tests), method, self._alpha)
        attrs = {"long_name": f"{given.attrs['long_name']}, adjusted", "method": method}
        labelled = xr.DataArray(values, given.coords, given.dims, f"adjusted_{name}", attrs)
        return labelled.where(given.notnull())

    @property
    def _alpha(self) -> float:
        return self._attrs.get("alpha", _USUAL_ALPHA)

    def _tests(self, name: str) -> xr.DataArray:
        """Return a p-value for each test that was made, and NaN elsewhere."""
        return self._dataset[name]

    @staticmethod
    def _adjust(pvalues: Array, method: str, alpha: float) -> Array:
        """Adjust the array of `_tests`. A result that lists a test twice overrides this."""
        return adjust(pvalues, method, alpha)

    def _significance(self) -> Significance:
        """Tell for each series whether it has a rejection, without and with the control."""
        name = self._verdict or next(name for name in self._pvalues if self._has(name))
        own_dims = [dim for dim in self._dataset[name].dims if dim not in self._series_dims]
        alone = (self._dataset[name] <= self._alpha).any(own_dims)
        controlled = (self.adjusted_pvalue(variable=name) <= self._alpha).any(own_dims)
        return Significance(alone, controlled, self._alpha)

    def _batch_notes(self) -> list[str]:
        if self._analysed.size == 1 or not any(map(self._has, self._pvalues)):
            return []
        found, level = self._significance(), f"{100 * self._alpha:.6g}%"
        test = "test" if self._has("pvalue") else "test of fit"
        return [
            f"The {level} {test} rejects in {found.alone.values.sum():,} of "
            f"{self._analysed.values.sum():,} series one by one, and in "
            f"{found.controlled.values.sum():,} at a false discovery rate of {level}."
        ]
