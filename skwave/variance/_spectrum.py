"""The wavelet packet estimator of the spectral density."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import xarray as xr

from skwave._base.analysis import Analysis, Output
from skwave._base.batch import Batch
from skwave._base.checks import (
    check_alpha,
    check_count,
    check_fits_in_memory,
    check_flag,
    check_option,
)
from skwave._base.containers import Dim
from skwave._base.docs import shared_docs
from skwave._base.estimator import Analyser, FeatureMaker
from skwave._base.result import IntervalResult
from skwave._kernels.jit import Array
from skwave.filters import WaveletFilter, WaveletLike, wavelet_filter
from skwave.plotting._axes import finish, get_axes, label, style
from skwave.plotting._charts import FEW, draw_spread, each_series, log_y
from skwave.transforms import _packets, _pyramid
from skwave.transforms._levels import (
    BOUNDARIES,
    band_limits,
    choose_depth,
    frequency_attrs,
    wavelet_setting,
)
from skwave.transforms._nonboundary import without_offset
from skwave.variance._base import variance_features
from skwave.variance._classical import Estimate, mean_square, mean_type
from skwave.variance._intervals import chi2_bounds
from skwave.variance._results import COLLAPSED, LOST_LEVELS
from skwave.variance._robust import Method, m_type, rounding_floor

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _nodes(
    x: Array, wavelet: WaveletFilter, depth: int, node: _packets.Node = (0, 0)
) -> Iterator[tuple[_packets.Node, Array]]:
    """Yield the MODWPT nodes of level `depth` in frequency order, holding few at a time."""
    if node[0] == depth:
        yield node, x
        return
    w, v = _pyramid.modwt_step(x, wavelet, node[0] + 1)
    for child, values in zip(
        _packets.children(node), (w, v) if node[1] % 2 else (v, w), strict=True
    ):
        yield from _nodes(values, wavelet, depth, child)


def packet_spectrum(
    x: Array,
    wavelet: WaveletFilter,
    depth: int,
    boundary: str,
    robust: bool,
    step: float,
    alpha: float,
) -> Estimate:
    """Return the two-sided SDF in 2^depth bands (Tsakiroglou and Walden 2002)."""
    n, floor, spans = x.shape[1], rounding_floor(x), [2**depth]
    x = without_offset(x)
    x -= (np.nanmedian if robust else np.nanmean)(x, axis=1, keepdims=True)
    bands = []
    for node, w in _nodes(_pyramid.reflect(x) if boundary == "reflection" else x, wavelet, depth):
        # The errors come from the coefficients of the series itself, not of its mirror image.
        own = w.take(np.arange(n) + _packets.phase_shift(node, wavelet), axis=1, mode="wrap")
        if robust:
            band = m_type(own, spans, floor, Method(interval="auto"))
            band["dof"] = np.maximum(2 / band["log_error"] ** 2, 1)
        else:
            band = mean_type(own, spans, "cosine")
            band |= {"variance": mean_square(w)[0], "collapsed": np.zeros(len(x), bool)}
        bands.append(band)
    found = {name: np.column_stack([band[name] for band in bands]) for name in bands[0]}
    found["sdf"] = found["variance"] = found["variance"] * 2**depth * step
    found["lower"], found["upper"] = chi2_bounds(
        found["sdf"], found["dof"], found["error_dof"], alpha
    )
    return found


class WaveletPacketSpectrumResult(IntervalResult):
    """A spectral density in bands of equal width.

    Attributes
    ----------
    sdf, lower, upper : DataArray
        The two-sided SDF and its bounds, over the bands' central ``frequency``. Twice its
        integral over these positive frequencies is the variance.

    Examples
    --------
    >>> import skwave as sw
    >>> result = sw.WaveletPacketSpectrum(n_levels=2).fit(sw.datasets.load_nile()).result_
    >>> result.frequency.values, result.sdf.units
    (array([0.0625, 0.1875, 0.3125, 0.4375]), 'cm^2 year')
    """

    _title = "Wavelet packet spectrum"
    _columns: ClassVar = {"sdf": "sdf", "lower": "lower", "upper": "upper", "dof": "dof"}

    def _interval(self) -> tuple[Callable[..., tuple[Any, Any]], list[str]]:
        return chi2_bounds, ["sdf", "dof", "error_dof"]

    def _facts(self) -> dict[str, Any]:
        return {
            "Wavelet": self._attrs["wavelet"],
            "Estimator": "robust" if self._attrs["robust"] else "classical",
            "Interval": f"{100 * (1 - self._attrs['alpha']):.6g}%",
        }

    def _notes(self) -> list[str]:
        return ["The SDF is two-sided: twice its integral over these bands is the variance."]

    def _warnings(self) -> list[str]:
        lost = self._missing("sdf")
        flags = {LOST_LEVELS: lost, COLLAPSED: self._values("collapsed")}
        return [message.format(self._among(flag)) for message, flag in flags.items() if flag.any()]

    def _plot(self, ax: "Axes | None") -> "Axes":
        ax, edges = get_axes(ax), np.append(0, self.frequency_high)
        if self.analysed.size > FEW:
            draw_spread(ax, self.frequency, self.sdf, self._series_dims)
        else:
            for k, (name, part) in enumerate(each_series(self._dataset, self._series_dims)):
                ax.stairs(part["sdf"], edges, baseline=None, label=name, lw=1.5, **style(k))
                band = {"fill": True, "alpha": 0.2, "lw": 0, "color": style(k)["color"]}
                ax.stairs(part["upper"], edges, baseline=part["lower"], **band)
        log_y(ax, self.sdf)
        ax.set(xlabel=label(self.frequency), ylabel=label(self.sdf), xlim=edges[[0, -1]])
        return finish(ax, self._attrs["data_name"])


@shared_docs
class WaveletPacketSpectrum(FeatureMaker, Analyser):
    """Estimate the spectral density from the variances of wavelet packets.

    Parameters
    ----------
    $wavelet
    n_levels : int, optional
        There are ``2**n_levels`` bands. By default each has 32 values or more, up to 64 bands.
    robust : bool
        Use median-type variances.
    $boundary
    $log
    $alpha
    $dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : WaveletPacketSpectrumResult
        With ``sdf``, ``lower`` and ``upper``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Tsakiroglou and Walden (2002), From Blackman-Tukey pilot estimators to wavelet packet
    estimators, Signal Processing 82.

    Examples
    --------
    >>> import skwave as sw
    >>> nile = sw.datasets.load_nile()
    >>> sdf = sw.WaveletPacketSpectrum().fit(nile).result_.sdf
    >>> integral = 2 * (sdf * (sdf.frequency_high - sdf.frequency_low)).sum()
    >>> round(float(integral / nile.var()), 9)
    1.0
    """

    _result_class = WaveletPacketSpectrumResult

    def __init__(
        self,
        wavelet: WaveletLike = "la8",
        *,
        n_levels: int | None = None,
        robust: bool = False,
        boundary: str = "reflection",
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
        self.robust = robust
        self.boundary = boundary
        self.log = log
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, batch: Batch) -> Analysis:
        wavelet, axis = wavelet_filter(self.wavelet), batch.axis
        check_flag("log", self.log)
        if self.n_levels is not None:
            size = batch.n_series * 2 ** min(check_count("n_levels", self.n_levels) + 3, 100)
            check_fits_in_memory(size, f"The spectrum for n_levels={self.n_levels}", "Lower it.")
        depth = choose_depth(
            self.n_levels,
            axis.size,
            lambda j: 2**j,
            wavelet,
            preferred=lambda j: 32 * 2**j,
            whole=batch.window_counter(),
        )
        depth = self.n_levels_ = min(depth, 6) if self.n_levels is None else depth
        self._function = partial(
            packet_spectrum,
            wavelet=wavelet,
            depth=depth,
            boundary=check_option("boundary", self.boundary, BOUNDARIES),
            robust=check_flag("robust", self.robust),
            step=axis.step,
            alpha=check_alpha(self.alpha),
        )
        edges, dims = np.linspace(0, 0.5, 2**depth + 1), ("frequency",)
        centres = (edges[:-1] + edges[1:]) / 2 / axis.step
        return Analysis(
            self._function,
            {
                "sdf": Output("spectral density", dims, 2, time_power=1),
                "lower": Output("lower bound", dims, 2, time_power=1),
                "upper": Output("upper bound", dims, 2, time_power=1),
                "dof": Output("equivalent degrees of freedom", dims),
                "error_dof": Output("degrees of freedom of the standard error", dims),
                "collapsed": Output("whether most coefficients are zero", dims, kind="flag"),
            },
            {
                "frequency": xr.Variable(dims, centres, frequency_attrs(axis, "frequency")),
                **band_limits(axis, "frequency", edges[:-1], edges[1:]),
            },
            {**wavelet_setting(wavelet), "n_levels": depth},
            min_length=2**depth,
        )

    def _features(self, batch: Batch) -> Analysis:
        return variance_features(
            self._function, self.log, self.result_.sdf, min_length=2**self.n_levels_
        )

    def _feature_names(self, n: int) -> list[str]:
        prefix = "log_sdf" if self.log else "sdf"
        return [f"{prefix}_W{self.n_levels_}.{band}" for band in range(2**self.n_levels_)]
