"""The tests of white noise as public functions."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from skwave._base.analysis import Analysis, Needs, feature_row, single_output
from skwave._base.pvalues import adjust
from skwave._base.runner import Caller, run_values
from skwave._input.containers import Dim
from skwave._input.reader import read
from skwave._input.values import is_lazy
from skwave._support.checks import check_count, check_length
from skwave._support.docs import shared_docs
from skwave._types import Array
from skwave.bootstrap._white_noise import SHORTEST, white_noise_test

_USUAL_ALPHA = 0.05  # only the two-stage methods of adjustment depend on it


class WhiteNoiseTestResult(NamedTuple):
    """The outcome of a test of white noise: numbers for one series, DataArrays for many.

    Examples
    --------
    >>> import skwave as sw
    >>> statistic, pvalue = sw.ljung_box_test(sw.datasets.load_nile())
    >>> pvalue < 0.01
    True
    """

    statistic: Any
    pvalue: Any

    def adjusted_pvalue(self, method: str = "fdr_bh") -> Any:
        """Return the p-values, adjusted for the number of series by a `method` of statsmodels."""
        adjust_all = partial(adjust, method=method, alpha=_USUAL_ALPHA)
        if isinstance(self.pvalue, float):
            return adjust_all(np.array([self.pvalue])).item()
        values = self.pvalue.data
        if is_lazy(values):
            adjusted = values.rechunk(-1).map_blocks(adjust_all, meta=np.empty(0))
        else:
            adjusted = adjust_all(values)
        return self.pvalue.copy(data=adjusted).rename("adjusted_pvalue")


def _both(name: str, n_lags: int | None, model_df: int, x: Array) -> Array:
    return np.column_stack(white_noise_test(x, name, n_lags, model_df))


def _run(
    name: str, x: Any, dim: Dim, n_lags: int | None = None, model_df: int = 0
) -> WhiteNoiseTestResult:
    batch = read(x, dim).trimmed()
    model_df = check_count("model_df", model_df, 0)
    shortest, remedy = max(SHORTEST, model_df + 2), "a lower model_df" if model_df else ""
    if n_lags is not None:
        shortest, remedy = max(SHORTEST, check_count("n_lags", n_lags) + 1), "a lower n_lags"
        if n_lags <= model_df:
            raise ValueError(
                f"n_lags={n_lags} leaves no degrees of freedom after model_df={model_df}. Use more "
                "lags than that."
            )
    check_length(batch.axis.size, shortest, f"the {name} test", remedy)
    analysis = Analysis(
        single_output(partial(_both, name, n_lags, model_df)),
        feature_row(len(WhiteNoiseTestResult._fields)),
        Needs(shortest, variation=True, gaps="trim"),
    )
    values = run_values(analysis, batch, Caller(f"The {name} test"))
    statistic, pvalue = values[..., 0], values[..., 1]
    if not batch.dims:
        return WhiteNoiseTestResult(float(statistic), float(pvalue))
    return WhiteNoiseTestResult(
        xr.DataArray(statistic, dict(batch.coords), batch.dims, "statistic"),
        xr.DataArray(pvalue, dict(batch.coords), batch.dims, "pvalue"),
    )


@shared_docs
def box_pierce_test(
    x: Any, n_lags: int | None = None, *, model_df: int = 0, dim: Dim = None
) -> WhiteNoiseTestResult:
    """Test for white noise by the sum of squared autocorrelations (Box and Pierce 1970).

    Parameters
    ----------
    $x
    n_lags : int, optional
        How many lags. By default a tenth of the length, from 2 to 20, and above `model_df`.
    model_df : int
        If x holds the residuals of a fitted model, its number of parameters, such as p + q for an
        ARMA model. The test loses as many degrees of freedom.
    $dim

    Returns
    -------
    WhiteNoiseTestResult
        The ``statistic`` and its ``pvalue``.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> sw.box_pierce_test(np.random.default_rng(0).normal(size=500)).pvalue > 0.05
    True
    """
    return _run("box-pierce", x, dim, n_lags, model_df)


@shared_docs
def ljung_box_test(
    x: Any, n_lags: int | None = None, *, model_df: int = 0, dim: Dim = None
) -> WhiteNoiseTestResult:
    """Test for white noise by the weighted squared autocorrelations (Ljung and Box 1978).

    Parameters
    ----------
    $x
    n_lags : int, optional
        How many lags. By default a tenth of the length, from 2 to 20, and above `model_df`.
    model_df : int
        If x holds the residuals of a fitted model, its number of parameters, such as p + q for an
        ARMA model. The test loses as many degrees of freedom.
    $dim

    Returns
    -------
    WhiteNoiseTestResult
        The ``statistic`` and its ``pvalue``.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> sw.ljung_box_test(np.random.default_rng(0).normal(size=500)).pvalue > 0.05
    True
    """
    return _run("ljung-box", x, dim, n_lags, model_df)


@shared_docs
def mcleod_li_test(
    x: Any, n_lags: int | None = None, *, model_df: int = 0, dim: Dim = None
) -> WhiteNoiseTestResult:
    """Test for dependence in the squares, such as changing volatility (McLeod and Li 1983).

    The values are squared as they are, so they should have a mean of about zero.

    Parameters
    ----------
    $x
    n_lags : int, optional
        How many lags. By default a tenth of the length, from 2 to 20, and above `model_df`.
    model_df : int
        The degrees of freedom lost to a fitted model of the variance, such as p + q for a GARCH
        model. A model of the mean loses none.
    $dim

    Returns
    -------
    WhiteNoiseTestResult
        The ``statistic`` and its ``pvalue``.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> sw.mcleod_li_test(np.random.default_rng(0).normal(size=500)).pvalue > 0.05
    True
    """
    return _run("mcleod-li", x, dim, n_lags, model_df)


@shared_docs
def cumulative_periodogram_test(x: Any, *, dim: Dim = None) -> WhiteNoiseTestResult:
    """Test for white noise by how far the cumulative periodogram strays from a line.

    Parameters
    ----------
    $x
    $dim

    Returns
    -------
    WhiteNoiseTestResult
        The ``statistic`` and its ``pvalue``.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> sw.cumulative_periodogram_test(np.random.default_rng(0).normal(size=500)).pvalue > 0.05
    True
    """
    return _run("periodogram", x, dim)
