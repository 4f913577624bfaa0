"""A test for a polynomial trend in FD noise."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.polynomial import hermite_e, legendre
from scipy import fft, special

from skwave._base.analysis import Analysis, Output
from skwave._base.batch import Batch
from skwave._base.checks import check_alpha, check_count
from skwave._base.containers import Dim
from skwave._base.docs import shared_docs
from skwave._base.estimator import Analyser, FeatureMaker, feature_analysis
from skwave._base.result import Result
from skwave._kernels.jit import Array
from skwave.filters import WaveletLike, wavelet_filter
from skwave.memory._level_fit import LevelFit
from skwave.plotting._axes import COLOURS, drawable, finish, get_axes, label, time_axis
from skwave.plotting._charts import draw_across_series
from skwave.processes._fractional import fd_acvs
from skwave.transforms._levels import choose_depth, dwt_length, wavelet_setting
from skwave.transforms._nonboundary import without_offset
from skwave.variance._classical import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From 3/2 on, noise wanders like a trend of any size, and nothing can be told.
_HIGHEST_DELTA = 1.499
_NODES, _WEIGHTS = hermite_e.hermegauss(7)


def _polynomials(seen: Array, degree: int) -> tuple[Array, Array]:
    """Return polynomials orthonormal over the observed times, with zero at gaps and without.

    Both have shape (rows or 1, degree, n), and both leave out the constant.
    """
    design = legendre.legvander(np.linspace(-1, 1, seen.shape[1]), degree).T
    seen = seen[:1] if seen.all() else seen
    masked = design * seen[:, None]
    everywhere = (np.linalg.inv(np.linalg.cholesky(masked @ masked.mT)) @ design)[:, 1:]
    return everywhere * seen[:, None], everywhere


def _lag_weights(contrasts: Array) -> Array:
    """Return the weights on lags 0, 1, ... that give the covariances of weighted sums."""
    n = contrasts.shape[-1]
    size = fft.next_fast_len(2 * n - 1, real=True)
    spectra = fft.rfft(contrasts, size)
    weights = 2 * fft.irfft((spectra[:, None] * spectra[:, :, None].conj()).real, size)[..., :n]
    weights[..., 0] /= 2
    return weights


def _covariance(delta: Array, weights: tuple[Array, Array]) -> Array:
    """Return the covariance of the contrasts under FD noise of unit innovation variance.

    A contrast sums to zero, so it is also a weighted sum of increments. The second `weights`
    are for those, and serve where the noise is nonstationary or nearly so.
    """
    differenced = delta >= 0.45
    acvs = fd_acvs(delta - differenced, weights[0].shape[-1])
    either = [np.einsum("...abt,...t->...ab", one, acvs) for one in weights]
    return np.where(differenced[:, None, None], either[1], either[0])


def trend_test(x: Array, fit: LevelFit, degree: int, step: float, alpha: float) -> Estimate:
    """Test the least-squares polynomial against its exact variance under the fitted noise.

    delta comes from coefficients that the trend does not touch. The p-value is averaged over
    the sampling distribution of delta.
    """
    variance, counts = fit.observe(x)
    noise = fit.estimate(variance, counts)
    seen, centred = ~np.isnan(x), without_offset(x)
    masked, everywhere = _polynomials(seen, degree)
    contrasts = masked @ np.nan_to_num(centred)[..., None]
    trend = (contrasts.mT @ everywhere)[:, 0] + np.nanmean(x, axis=1, keepdims=True)
    deltas = np.nan_to_num(noise["delta"][:, None] + noise["delta_error"][:, None] * _NODES)
    deltas = np.clip(deltas, fit.model.low, min(fit.model.high, _HIGHEST_DELTA))
    fitted = np.isfinite(noise["delta"])[:, None]
    sigma2 = fit.profile(np.where(fitted, variance, 1), np.where(fitted, counts, 1), deltas)[1]
    weights = _lag_weights(masked), _lag_weights(np.cumsum(masked, axis=-1))
    wald = np.empty(deltas.shape)
    for k in range(_NODES.size):
        scores = contrasts / np.sqrt(sigma2[:, k, None, None])
        wald[:, k] = (scores.mT @ np.linalg.solve(_covariance(deltas[:, k], weights), scores))[
            :, 0, 0
        ]
    wald = np.where(fitted, wald / degree, np.nan)
    dof = np.maximum(fit.used(counts).sum(axis=1, keepdims=True) - 2, 1)
    pvalue = special.fdtrc(degree, dof, wald) @ _WEIGHTS / _WEIGHTS.sum()
    return {
        "statistic": wald[:, _NODES.size // 2],
        "pvalue": pvalue,
        "reject": pvalue <= alpha,
        "trend": trend,
        "residual": x - trend,
        "slope": (trend[:, -1] - trend[:, 0]) / (step * (x.shape[1] - 1)),
        "delta": noise["delta"],
        "delta_error": noise["delta_error"],
        "gof_pvalue": noise["gof_pvalue"],
    }


def _feature_rows(function: Callable[[Array], Estimate], x: Array) -> Array:
    return function(x)["statistic"][:, None]


class TrendTestResult(Result):
    """A polynomial trend, tested against long-memory noise.

    Attributes
    ----------
    statistic, pvalue, reject : DataArray
        An F statistic at the estimated delta, and the test that allows for its uncertainty.
    trend : DataArray
        The least-squares polynomial through time. For one series there is a ``residual`` too.
    slope : DataArray
        The trend's mean rate of change, for each unit of time.
    delta, delta_error, gof_pvalue : DataArray
        The memory of the noise, its standard error, and the test of the FD model's fit.

    Examples
    --------
    >>> import skwave as sw
    >>> sw.TrendTest().fit(sw.datasets.load_nile()).result_.slope.units
    'cm/year'
    """

    _title = "Trend against long-memory noise"
    _columns: ClassVar = {
        "slope": "slope",
        "statistic": "F",
        "pvalue": "p-value",
        "reject": "reject",
        "delta": "delta",
        "delta_error": "delta's error",
    }

    def _facts(self) -> dict[str, Any]:
        facts = {name.title(): self._attrs[name] for name in ("degree", "wavelet", "alpha")}
        return facts | ({"Slope in": self.slope.units} if "units" in self.slope.attrs else {})

    def _notes(self) -> list[str]:
        notes = [
            "Null hypothesis: FD noise around a constant mean.",
            f"Alternative hypothesis: FD noise around a trend of degree {self._attrs['degree']}.",
        ]
        poor = self.gof_pvalue < self._attrs["alpha"]
        if poor.any():
            notes.append(
                f"The noise fits an FD process poorly{self._among(poor)}, which distorts the "
                "p-value. Remove any seasonal cycle, or raise min_level."
            )
        return notes

    def _warnings(self) -> list[str]:
        lost, wild = self._missing("delta"), self.delta > _HIGHEST_DELTA - 0.02
        return [
            f"The noise cannot be modelled{self._among(lost)}, so the p-value is NaN: there is no "
            "noise, or gaps leave fewer than two levels."
        ] * bool(lost.any()) + [
            f"delta is about 3/2 or more{self._among(wild)}, where noise mimics any trend and the "
            "test has no power. Raise min_level if the series is smooth, or test its differences."
        ] * bool(wild.any())

    def _plot(self, ax: "Axes | None") -> "Axes":
        ax = get_axes(ax)
        if self._series_dims:
            draw_across_series(ax, self._dataset, "slope", self.reject)
        else:
            time = self._dataset[self._attrs["dim"]]
            ax.plot(
                drawable(time), self.trend + self.residual, color=COLOURS[0], lw=0.7, label="series"
            )
            name = f"trend, p = {float(self.pvalue):.2g}"
            ax.plot(drawable(time), self.trend, color=COLOURS[1], lw=2, label=name)
            time_axis(ax, time, str(time.name))
            ax.set_ylabel(label(self.trend, "value"))
        return finish(ax, self._attrs["data_name"])


@shared_docs
class TrendTest(FeatureMaker, Analyser):
    """Test for a polynomial trend in noise that may have long memory.

    As in Craigmile, Guttorp and Percival (2004), the noise is an FD process, fitted to wavelet
    coefficients that the trend does not touch. The least-squares trend is then set against its
    exact variance under that noise. `transform` gives the statistic.

    Parameters
    ----------
    degree : int
        The degree of the trend. It must be below half the length of the wavelet filter.
    $wavelet
    $n_levels
    min_level : int
        The finest level used for the noise. Raise it to leave out short-range dependence.
    $alpha
    $dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : TrendTestResult
        With ``statistic``, ``pvalue``, ``trend`` and ``delta``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Craigmile, Guttorp and Percival (2004), Trend assessment in a long memory dependence model
    using the discrete wavelet transform, Environmetrics 15.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> noise = sw.FDProcess(0.3).simulate(1000, random_state=0)
    >>> sw.TrendTest().fit([noise, noise + np.linspace(0, 5, 1000)]).result_.reject.values
    array([False,  True])
    """

    _result_class = TrendTestResult

    def __init__(
        self,
        degree: int = 1,
        *,
        wavelet: WaveletLike = "la8",
        n_levels: int | None = None,
        min_level: int = 1,
        alpha: float = 0.05,
        dim: Dim = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.degree = degree
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.min_level = min_level
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, batch: Batch) -> Analysis:
        wavelet, degree, axis = (
            wavelet_filter(self.wavelet),
            check_count("degree", self.degree),
            batch.axis,
        )
        if degree >= wavelet.vanishing_moments:
            raise ValueError(
                f"wavelet={wavelet.name!r} does not remove a trend of degree={degree}. Use "
                f"'d{2 * degree + 2}' or a longer one."
            )
        min_level = check_count("min_level", self.min_level)
        needed = partial(dwt_length, wavelet, count=1)
        depth = self.n_levels_ = choose_depth(
            self.n_levels, axis.size, needed, wavelet, min_level + 1, whole=batch.window_counter()
        )
        fit = LevelFit(wavelet, depth, "nonboundary", min_level)
        self._function = partial(
            trend_test, fit=fit, degree=degree, step=axis.step, alpha=check_alpha(self.alpha)
        )
        self._shortest = needed(min_level + 1)
        outputs = {
            "statistic": Output("F statistic"),
            "pvalue": Output("p-value"),
            "reject": Output("whether a constant mean is rejected", kind="flag"),
            "trend": Output("fitted trend", (axis.name,), 1),
            "slope": Output("mean slope of the trend", power=1, time_power=-1),
            "delta": Output("delta"),
            "delta_error": Output("standard error of delta"),
            "gof_pvalue": Output("p-value of the FD model's fit"),
        }
        if not batch.dims:
            outputs["residual"] = Output("series less its trend", (axis.name,), 1)
        settings = {**wavelet_setting(wavelet), "n_levels": depth}
        coords = {axis.name: axis.coordinate()}
        return Analysis(
            self._function,
            outputs,
            coords,
            settings,
            min_length=self._shortest,
            needs_variation=True,
        )

    def _features(self, batch: Batch) -> Analysis:
        function = partial(_feature_rows, self._function)
        return feature_analysis(function, min_length=self._shortest, needs_variation=True)

    def _feature_names(self, n: int) -> list[str]:
        return ["statistic"]
