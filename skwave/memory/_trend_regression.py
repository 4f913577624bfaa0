"""A trend with an interval that holds in real noise."""

from dataclasses import replace
from typing import Any, Self

import numpy as np

from skwave._base.estimator import Analyser
from skwave._base.feature_maker import FeatureMaker
from skwave._base.plan import Outline
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._input.reader import read_beside
from skwave._support.checks import check_alpha
from skwave._support.docs import shared_docs
from skwave.memory._record_plan import SHORTEST
from skwave.memory._trend_regression_plan import Exog, TrendRegressionPlan, trend_names
from skwave.memory._trend_regression_result import TrendRegressionResult
from skwave.noise import (
    Regressors,
    Season,
    check_degree,
    check_process,
    identified_exog,
    is_dated,
    season_periods,
    steps_per_year,
)
from skwave.processes import Process

_VALUES_FOR_A_REGRESSOR = 3  # at the least, so that enough is left of the noise


def _exog_names(columns: Batch) -> tuple[str, ...]:
    if not columns.dims:
        return (columns.name or "x1",)
    if columns.dims[0] in columns.coords and columns.layout.kind != "array":
        return tuple(map(str, columns.coords[columns.dims[0]].values))
    return tuple(f"x{number + 1}" for number in range(columns.n_series))


def _read_exog(exog: Any, batch: Batch, sampling_interval: Any, degree: int) -> Exog:
    """Put outside variables on the times of a batch, and check that they can be told apart."""
    columns = read_beside(batch, exog, "exog", sampling_interval)
    names, values = _exog_names(columns), columns.rows().copy()
    taken = [*trend_names(degree), *names]
    if len(set(taken)) < len(taken):
        raise ValueError(f"exog repeats a name among {taken}. Rename its columns.")
    known = ~np.isnan(values.sum(axis=0))
    needed = max(SHORTEST, _VALUES_FOR_A_REGRESSOR * len(taken))
    if known.sum() < needed:
        raise ValueError(
            f"exog has all its {len(names)} variables at only {known.sum():,} of the times of X, "
            f"and {needed:,} are needed. Give it at the times of X, or give fewer variables."
        )
    identified = identified_exog(Regressors(known.size, degree, exog=values), known)
    if not identified.all():
        raise ValueError(
            f"exog's {names[identified.argmin()]!r} is constant, or follows from the trend and the "
            "variables before it. Leave it out: the intercept and the trend are always fitted."
        )
    return Exog(names, values, batch.axis)


@shared_docs
class TrendRegression(FeatureMaker[TrendRegressionPlan], Analyser[TrendRegressionPlan]):
    """Fit a trend, with cycles and outside variables, in noise of unknown memory.

    The interval and the p-value allow for short-range dependence, long memory and added noise,
    and for not knowing which of them the series has. It needs 30 values. `transform` gives the
    slope.

    Parameters
    ----------
    degree : int
        The degree of the trend. The slope is its mean rate of change; with 0 there is none.
    $season
    noise : "auto" or process
        "auto" averages over the noise models of :class:`LongMemory`. A process gives the form of
        the noise, as for :class:`ProcessFit`, and its parameters are estimated.
    $alpha
    $dim
    $channel_dim
    $sampling_interval
    nan_policy : {"omit", "raise"}
        Allow for gaps, or refuse missing values.
    $processes

    Attributes
    ----------
    result_ : TrendRegressionResult
        With ``slope``, ``lower``, ``upper``, ``pvalue``, ``params`` and ``trend``.

    References
    ----------
    Mueller and Watson (2008), Testing models of low-frequency variability, Econometrica 76.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> noise = sw.ARFIMAProcess(ar=0.6).simulate(600, random_state=0)
    >>> result = sw.TrendRegression().fit([noise, noise + np.arange(600) / 200]).result_
    >>> (result.pvalue < 0.05).values
    array([False,  True])
    """

    _result_class = TrendRegressionResult

    def __init__(
        self,
        degree: int = 1,
        *,
        season: Season = "auto",
        noise: str | Process = "auto",
        alpha: float = 0.05,
        dim: Dim = None,
        channel_dim: str | int | None = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.degree = degree
        self.season = season
        self.noise = noise
        self.alpha = alpha
        self.dim = dim
        self.channel_dim = channel_dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, outline: Outline) -> TrendRegressionPlan:
        plan = TrendRegressionPlan(
            check_degree(self.degree),
            season_periods(self.season, outline.axis),
            outline.axis.step,
            check_alpha(self.alpha),
            self._checked_noise(),
            steps_per_year(outline.axis) if is_dated(outline.axis) else None,
        )
        plan.check_size(outline.axis, "TrendRegression")
        return plan

    def _checked_noise(self) -> Process | None:
        if not isinstance(self.noise, str):
            return check_process("noise", self.noise)
        if self.noise != "auto":
            raise ValueError(
                f"noise={self.noise!r} is not known. Use 'auto', or a process such as "
                "sw.ARFIMAProcess(ar=0.5)."
            )
        return None

    def fit(self, X: Any, y: Any = None, exog: Any = None) -> Self:
        """Fit every series in X, and set `result_`.

        Parameters
        ----------
        X : array-like, Series, DataFrame or DataArray
            One series or many. See `dim` for where time runs.
        y : ignored
            If given, the rows of a DataFrame are series, whatever its index.
        exog : array-like, Series, DataFrame or DataArray, optional
            Outside variables that all the series share, such as a step or a climate index, with
            time down the rows. Labelled ones are matched to X by time. Times at which one is
            missing count as gaps. `transform` uses them too.

        Returns
        -------
        self
        """
        batch, training, plan = self._prepare(X, y)
        if exog is not None:
            # `transform` keeps the times at which every series is missing.
            whole = self._read(X, self.dim, y is not None) if batch.n_trimmed else batch
            known = _read_exog(exog, whole, self.sampling_interval, plan.degree)
            plan = replace(plan, exog=known)
        return self._fit(batch, training, plan, plan.analysis(batch))
