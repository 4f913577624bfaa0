"""Fit any process, or sum of processes, to each series."""

from collections.abc import Collection, Mapping
from typing import Any

from skwave._base.estimator import Analyser
from skwave._base.feature_maker import FeatureMaker
from skwave._base.plan import Outline
from skwave._input.containers import Dim
from skwave._support.checks import check_alpha, check_flag, check_length, check_option
from skwave._support.docs import shared_docs
from skwave.noise._given.noise_regression import check_process
from skwave.noise._process_fit.model import ProcessModel
from skwave.noise._process_fit.plan import ProcessPlan
from skwave.noise._process_fit.result import ProcessFitResult
from skwave.noise._regressors import check_degree
from skwave.noise._season import Season, season_periods
from skwave.processes import Process


def _check_fixed(fixed: object) -> tuple[str, ...]:
    if fixed is None:
        return ()
    if isinstance(fixed, str):
        return (fixed,)
    is_list = isinstance(fixed, Collection) and not isinstance(fixed, Mapping)
    if not is_list or not all(isinstance(name, str) for name in fixed):  # type: ignore[attr-defined]
        raise TypeError(
            f"fixed must be a parameter's name or a list of names; got {fixed!r:.60}. Their values "
            "are those of the process."
        )
    return tuple(sorted(map(str, fixed)))  # type: ignore[call-overload]


@shared_docs
class ProcessFit(FeatureMaker[ProcessPlan], Analyser[ProcessPlan]):
    """Estimate the parameters of a process, or of a sum of processes, and forecast it.

    It allows for a mean or polynomial, for seasonal cycles and for gaps. Intervals come from the
    profile of the restricted likelihood, or of the moments' distance, so they keep to each
    parameter's range. `transform` gives the estimates.

    Parameters
    ----------
    process : process
        Gives the form, such as ``sw.WhiteNoise() + sw.RandomWalk()``. Its values are not used,
        except where `fixed`. An `ARFIMAProcess` whose delta is 0 is an ARMA process; give it any
        other delta to have that estimated. A `SpectralProcess` has one parameter, a ``factor``.
    fixed : str or list of str, optional
        The parameters that keep their values, such as ``"delta"``, ``"ar1"``, ``"ar"`` or, for one
        term of a sum, ``"WhiteNoise.sigma2"``.
    method : {"likelihood", "moments"}
        The Gaussian likelihood is exact up to 2,500 values, and a close approximation beyond.
        ``"moments"`` matches the wavelet variances (Guerrier et al. 2013).
    robust : bool
        With ``method="moments"``: match the median-type wavelet variances, which resist outliers.
    $season
    degree : int
        The degree of a polynomial to allow for; 0 is the mean alone.
    $alpha
    $dim
    $channel_dim
    $sampling_interval
    $nan_policy
    $processes

    Attributes
    ----------
    result_ : ProcessFitResult
        With ``params``, ``bse``, ``lower``, ``upper``, ``aic``, ``process`` and ``forecast``.

    References
    ----------
    Guerrier, Skaloud, Stebler and Victoria-Feser (2013). Wavelet-variance-based estimation for
    composite stochastic processes. Journal of the American Statistical Association 108.

    Examples
    --------
    >>> import skwave as sw
    >>> form = sw.ARFIMAProcess(ar=0.1, delta=0.1)
    >>> result = sw.ProcessFit(form).fit(sw.datasets.load_nile()).result_
    >>> result.params.sel(parameter=["delta", "ar1"]).values.round(4)
    array([0.3545, 0.066 ])
    >>> result.forecast(3)["mean"].values.round()
    array([1134., 1146., 1151.])
    """

    _result_class = ProcessFitResult

    def __init__(
        self,
        process: Process,
        *,
        fixed: str | Collection[str] | None = None,
        method: str = "likelihood",
        robust: bool = False,
        season: Season = None,
        degree: int = 0,
        alpha: float = 0.05,
        dim: Dim = None,
        channel_dim: str | int | None = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.process = process
        self.fixed = fixed
        self.method = method
        self.robust = robust
        self.season = season
        self.degree = degree
        self.alpha = alpha
        self.dim = dim
        self.channel_dim = channel_dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, outline: Outline) -> ProcessPlan:
        process = check_process("process", self.process)
        method = check_option("method", self.method, ("likelihood", "moments"))
        robust = check_flag("robust", self.robust)
        if robust and method != "moments":
            raise ValueError(
                "robust=True needs method='moments'; got method='likelihood', which is Gaussian."
            )
        degree = check_degree(self.degree)
        periods = season_periods(self.season, outline.axis)
        model = ProcessModel(process, _check_fixed(self.fixed), degree, periods)
        plan = ProcessPlan(model, method, robust, check_alpha(self.alpha))
        check_length(outline.axis.size, plan.needs.length, "this model")
        return plan
