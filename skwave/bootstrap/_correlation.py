"""The significance of the correlation of two autocorrelated series."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from skwave._base.analysis import Analysis, Dimension, Needs, Output, Work
from skwave._base.estimator import Analyser
from skwave._base.gaps import refuse_gaps, varies
from skwave._base.level_labels import depth_settings
from skwave._base.plan import Outline, Plan
from skwave._base.training import Training
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._input.matching import in_order_of
from skwave._input.pairing import on_shared_times
from skwave._input.reader import read
from skwave._input.time_axis import TimeAxis
from skwave._support.checks import check_alpha, check_count, check_length
from skwave._support.docs import shared_docs
from skwave._support.seeds import RandomState, root_seed
from skwave._types import Array
from skwave.bootstrap._allowance import Allowance
from skwave.bootstrap._null_correlations import PairTests
from skwave.bootstrap._replicates import Replicates
from skwave.bootstrap._resampler import SHORTEST, Recipe
from skwave.bootstrap._results import WavestrapCorrelationResult
from skwave.bootstrap._wavestrap_plan import check_distribution_fits
from skwave.filters import WaveletLike
from skwave.noise import Season, check_degree, season_periods

_VALUES_FOR_A_DEGREE = 10


@dataclass(frozen=True)
class CorrelationPlan(Plan):
    """A test against the correlations of `replicates` that are drawn apart."""

    replicates: Replicates
    allowance: Allowance
    alpha: float

    @property
    def n_levels(self) -> int:
        return self.replicates.recipe.depth

    def against(self, batch: Batch, others: Array) -> Analysis:
        """Declare the test of each series against its row of `others`, or the only one."""
        check_distribution_fits(self.replicates.count, batch.n_series)
        replicate = Dimension.labelled("replicate", np.arange(self.replicates.count))
        outputs = {
            "statistic": Output("correlation"),
            "pvalue": Output("p-value"),
            "critical_value": Output("critical size of the correlation"),
            "reject": Output("whether independence is rejected", kind="flag"),
            "distribution": Output("correlations of independent surrogates", (replicate,)),
            "shared_period": Output("period of a cycle left in both, in the unit of time"),
            "shared_trend": Output("whether a trend is left in both", kind="flag"),
        }
        axis = batch.axis
        calendar = season_periods("auto", axis)
        settings = depth_settings(self.replicates.recipe.wavelet, self.n_levels)
        if self.allowance.periods:
            settings["periods"] = [axis.step * period for period in self.allowance.periods]
        return Analysis(
            PairTests(others, self.replicates, self.allowance, self.alpha, calendar, axis.step),
            outputs,
            Needs(variation=True, gaps="refuse"),
            settings,
            Work.ONE_BY_ONE,
            placed=True,
        )


@shared_docs
class WavestrapCorrelationTest(Analyser[CorrelationPlan]):
    """Test the correlation of two series, allowing for the autocorrelation of each.

    The series are resampled apart, as by :class:`Wavestrap`, to learn how large a correlation
    chance gives (Percival, Sardy and Davison 2001, section 8). Two series that share a seasonal
    cycle or a trend correlate whether they are linked or not: `season` and `degree` take those out
    of both, and a warning says when that is needed.

    Parameters
    ----------
    $season
    degree : int
        The degree of a polynomial to allow for; 0 is the mean alone.
    n_resamples : int
        The number of pairs of surrogates.
    basis, white_noise_test, resampling, wavelet, n_levels, boundary
        As in :class:`Wavestrap`.
    $alpha
    $dim
    $sampling_interval
    $random_state
    $workers

    Attributes
    ----------
    result_ : WavestrapCorrelationResult
        With ``statistic``, ``pvalue``, ``critical_value`` and ``distribution``.
    n_levels_ : int
        The depth in use.

    Examples
    --------
    >>> import skwave as sw
    >>> x, y = sw.ARFIMAProcess(ar=0.9).simulate(256, n_series=2, random_state=0)
    >>> test = sw.WavestrapCorrelationTest(random_state=0).fit(x, x + y)
    >>> bool(test.result_.reject)
    True
    """

    _result_class = WavestrapCorrelationResult

    def __init__(
        self,
        *,
        season: Season = None,
        degree: int = 0,
        n_resamples: int = 999,
        basis: str = "auto",
        white_noise_test: str = "periodogram",
        resampling: str = "auto",
        wavelet: WaveletLike = "la8",
        n_levels: int | None = None,
        boundary: str = "periodic",
        alpha: float = 0.05,
        dim: Dim = None,
        sampling_interval: Any = None,
        random_state: RandomState = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.season = season
        self.degree = degree
        self.n_resamples = n_resamples
        self.basis = basis
        self.white_noise_test = white_noise_test
        self.resampling = resampling
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.boundary = boundary
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress

    def _checked_allowance(self, axis: TimeAxis) -> Allowance:
        degree = check_degree(self.degree)
        check_length(axis.size, _VALUES_FOR_A_DEGREE * degree, f"degree={degree}", "a lower degree")
        periods = season_periods(self.season, axis)
        if periods:
            check_length(axis.size, 2 * SHORTEST, f"season={self.season!r}", "season=None")
        return Allowance(degree, periods)

    def _plan(self, outline: Outline) -> CorrelationPlan:
        check_length(outline.axis.size, SHORTEST, "the stretch that x and y share")
        recipe = Recipe.checked(
            outline.axis.size,
            self.wavelet,
            self.n_levels,
            self.basis,
            self.white_noise_test,
            self.resampling,
            self.boundary,
        )
        alpha = check_alpha(self.alpha)
        fewest_to_reject = math.ceil(1 / alpha) - 1
        count = check_count("n_resamples", self.n_resamples, fewest_to_reject)
        allowance = self._checked_allowance(outline.axis)
        replicates = Replicates(recipe, root_seed(self.random_state), count)
        return CorrelationPlan(replicates, allowance, alpha)

    def _read_one(self, X: Any, like: TimeAxis | None = None) -> Batch:
        dim = None if getattr(X, "ndim", None) == 1 else self.dim
        return read(X, dim, self.sampling_interval, joint=True, like=like)

    def _read_pair(self, x: Any, y: Any) -> tuple[Batch, Array]:
        """Return the input with more series, and the rows of the other in the same order."""
        if y is None:
            raise ValueError(
                f"{self._caller.name} requires y to be passed, but the target y is None."
            )
        first = self._read_one(x)
        pair = [first, self._read_one(y, like=first.axis)]
        many, other = sorted(on_shared_times(pair, "x and y"), key=lambda batch: -batch.n_series)
        other = other.loaded()
        if other.n_series > 1:
            other = in_order_of(many, other, "x and y")
        rows = other.rows().copy()  # a lazy result must not see later changes
        refuse_gaps(rows, other.axes, "refuse", self._caller.name)
        if other.n_series == 1 and not varies(rows)[0]:
            raise ValueError("One of x and y is constant, so it has no correlation with the other.")
        names = " and ".join(batch.long_name for batch in pair if batch.long_name)
        return replace(many, long_name=names), rows

    def fit(self, x: Any, y: Any = None) -> Self:
        """Test the correlation of x and y over the times that they share.

        Parameters
        ----------
        x, y : array-like, Series, DataFrame or DataArray
            Two series; or many series and one, such as a grid and an index; or two sets of
            series to be taken in pairs. Labelled series are matched by instant and by name. The
            input with fewer series, or else y, is held in memory.

        Returns
        -------
        self
        """
        batch, others = self._read_pair(x, y)
        plan = self._plan(Outline(batch.axes))
        training = Training.from_batch(batch)
        return self._fit(batch, training, plan, plan.against(batch, others))
