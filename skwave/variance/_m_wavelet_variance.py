"""The robust wavelet variance estimator."""

from dataclasses import replace
from functools import partial
from typing import Any

from skwave._base.analysis import Analysis, Output
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._stats.m_type import Method
from skwave._stats.psi import DEFAULT_TUNING
from skwave._support.checks import check_option, check_real
from skwave._support.docs import shared_docs
from skwave.filters import WaveletLike, wavelet_filter
from skwave.variance._estimator import VarianceEstimator
from skwave.variance._results import MWaveletVarianceResult
from skwave.variance._robust import m_estimates, m_wavelet_variance

_PSI = ("auto", "median", "logistic", "huber", "huber-mean", "hybrid")


@shared_docs
class MWaveletVariance(VarianceEstimator):
    """Estimate the wavelet variance of series or fields so that outliers have little effect.

    The estimates are scaled to agree with :class:`WaveletVariance` on Gaussian data.

    Parameters
    ----------
    $wavelet
        The default is ``"la8"`` for series and ``"haar"`` for fields.
    n_levels : int or pair of int, optional
        The depth. By default the deepest whose filter spans at most half the data.
    psi : {"auto", "median", "logistic", "huber", "huber-mean", "hybrid"}
        ``"median"`` to ``"huber-mean"`` are the functions I to IV of Mondal and Percival (2010).
        ``"hybrid"`` tests each level for contamination, and takes the median there and the mean
        elsewhere. ``"auto"`` is the median, or ``"huber-mean"`` if it is given a `tuning` or an
        `efficiency`.
    tuning : float or pair of float, optional
        How far, in log squares, the Huber functions follow the data: 1.5 for ``"huber"`` and 2
        for ``"huber-mean"`` by default. A pair gives the paper's a < 0 < b.
    efficiency : float, optional
        In place of `tuning`: pick for each level the smallest constant that has this efficiency,
        relative to the mean, on Gaussian data with the correlations at hand.
    interval : {"auto", "normal"}
        ``"auto"`` is calibrated. ``"normal"`` is the paper's, which is too narrow for series.
    diagonal : bool
        For a field, use only the pairs of equal levels.
    $log
    $alpha
    $field_dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : MWaveletVarianceResult
        With ``variance``, ``lower``, ``upper``, and ``contaminated`` for the hybrid.
    n_levels_ : int or pair of int
        The depth in use.

    References
    ----------
    Mondal and Percival (2010), M-estimation of wavelet variance, Annals of the Institute of
    Statistical Mathematics.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> x = np.random.default_rng(0).normal(size=4096)
    >>> x[::500] += 100
    >>> sw.MWaveletVariance("haar", n_levels=1).fit(x).result_.variance.values.round(1)
    array([0.5])
    """

    _result_class = MWaveletVarianceResult

    def __init__(
        self,
        wavelet: WaveletLike | None = None,
        *,
        n_levels: int | tuple[int, int] | None = None,
        psi: str = "auto",
        tuning: float | tuple[float, float] | None = None,
        efficiency: float | None = None,
        interval: str = "auto",
        diagonal: bool = False,
        log: bool = True,
        alpha: float = 0.05,
        dim: Dim = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.psi = psi
        self.tuning = tuning
        self.efficiency = efficiency
        self.interval = interval
        self.diagonal = diagonal
        self.log = log
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _checked_method(self) -> Method:
        interval = check_option("interval", self.interval, ("auto", "normal"))
        psi, tuning = check_option("psi", self.psi, _PSI), self.tuning
        given = [name for name in ("tuning", "efficiency") if getattr(self, name) is not None]
        if psi == "auto":
            psi = "huber-mean" if given else "median"
        if len(given) == 2:
            raise ValueError("tuning and efficiency both set the Huber constant. Give one of them.")
        if psi not in DEFAULT_TUNING:
            if given:
                raise ValueError(f"psi={psi!r} has no {given[0]} to set. Use psi='huber-mean'.")
            return Method(psi, interval=interval)
        if self.efficiency is not None:
            return Method(psi, (), check_real("efficiency", self.efficiency, 0, 1), interval)
        if isinstance(tuning, tuple | list) and len(tuning) == 2:
            limits = (
                check_real("tuning[0]", tuning[0], -100, 0),
                check_real("tuning[1]", tuning[1], 0, 100),
            )
        else:
            high = check_real("tuning", DEFAULT_TUNING[psi] if tuning is None else tuning, 0, 100)
            limits = (-high, high)
        return Method(psi, limits, None, interval)

    def _plan(self, batch: Batch) -> Analysis:
        default = "haar" if batch.is_field else "la8"
        wavelet = wavelet_filter(default if self.wavelet is None else self.wavelet)
        method = self._choices = self._checked_method()
        levels = self._settle(
            batch, wavelet, wavelet.width, lambda j: 2 * wavelet.width(j), batch.window_counter()
        )
        extras = {
            "uncorrected": Output("estimate before the small-sample correction", power=2),
            "log_error": Output("standard error of the log variance"),
            "collapsed": Output("whether most coefficients are zero", kind="flag"),
        }
        if method.psi == "hybrid":
            extras["contaminated"] = Output("whether the median-type estimate is used", kind="flag")
        if method.efficiency is not None:
            extras |= {"tuning": Output("Huber constant"), "efficiency": Output("efficiency")}
        function = partial(m_wavelet_variance, levels=levels, method=method, alpha=self.alpha)
        return self._declare(function, extras, psi=method.psi)

    def _features(self, batch: Batch) -> Analysis:
        method = replace(self._choices, interval=None)
        return self._variance_features(batch, partial(m_estimates, method=method))
