"""The test for homogeneity of variance of Whitcher, Byers, Guttorp and Percival (2002)."""

from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from skwave._base.analysis import Analysis, Output
from skwave._base.batch import Batch
from skwave._base.checks import (
    check_alpha,
    check_count,
    check_fits_in_memory,
    check_flag,
    check_length,
    check_option,
)
from skwave._base.containers import Dim
from skwave._base.docs import shared_docs
from skwave._base.estimator import Analyser, FeatureMaker, feature_analysis
from skwave._base.seeds import RandomState, root_seed
from skwave._base.tables import format_cell
from skwave._base.time_axis import format_label
from skwave._kernels.jit import Array
from skwave.filters import WaveletFilter, WaveletLike, wavelet_filter
from skwave.homogeneity._base import (
    FEWEST,
    SHARED_OUTPUTS,
    CusumResult,
    first_dwt_column,
    settle_depth,
    time_offset,
)
from skwave.homogeneity._null import Null
from skwave.homogeneity._statistic import cusum, deviation_curve
from skwave.plotting._axes import (
    COLOURS,
    drawable,
    finish,
    get_axes,
    plain,
    scale_axis,
    style,
    time_axis,
)
from skwave.transforms._levels import dwt_length, level_coords, wavelet_setting
from skwave.transforms._nonboundary import dwt_levels, modwt_levels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST_CURVE = 2**17  # a result keeps the curves of one series up to this length
_MOST_CURVES = 4


def statistics(x: Array, wavelet: WaveletFilter, depth: int, heavy_tails: bool) -> Array:
    """Return D at each level."""
    return np.column_stack([cusum(w, heavy_tails).statistic for w in dwt_levels(x, wavelet, depth)])


def homogeneity_test(
    x: Array, wavelet: WaveletFilter, depth: int, null: Null, alpha: float, curves: bool
) -> dict[str, Array]:
    """Test each level on the DWT, and locate its change on the MODWT."""
    by_level, location = [], np.empty((len(x), depth))
    curve = np.full((len(x), depth, x.shape[1] * curves), np.nan)
    for k, w in enumerate(modwt_levels(x, wavelet, depth)):
        by_level.append(
            cusum(w[:, first_dwt_column(wavelet, k + 1) :: 2 ** (k + 1)], null.heavy_tails)
        )
        offset = time_offset(wavelet, k + 1)
        location[:, k] = cusum(w).column + offset
        if curves and w.size:
            curve[:, k, offset : offset + w.shape[1]] = deviation_curve(w)
    statistic, _, kurtosis, n = (np.column_stack(values) for values in zip(*by_level, strict=True))
    pvalue, critical = np.full((2, *n.shape), np.nan)
    tested = ~np.isnan(statistic)
    for count in np.unique(n[tested]).tolist():
        chosen = tested & (n == count)
        pvalue[chosen] = null.pvalue(statistic[chosen], count)
        critical[chosen] = null.critical_value(alpha, count)
    # The levels are nearly independent, so Sidak's correction of the smallest p-value holds.
    # Levels with few coefficients have no power, and count only if there are no others.
    counted = tested & (n >= np.minimum(FEWEST, n[:, :1]))
    smallest = np.fmin.reduce(np.where(counted, pvalue, np.nan), axis=1)
    with np.errstate(divide="ignore"):
        overall = -np.expm1(counted.sum(axis=1) * np.log1p(-smallest))
    return {
        "statistic": statistic,
        "pvalue": pvalue,
        "critical_value": critical,
        "reject": pvalue <= alpha,
        "location": np.where(tested, location, np.nan),
        "n_coefficients": n,
        "kurtosis": kurtosis,
        "overall_pvalue": overall,
        "curve": curve,
    }


class VarianceHomogeneityResult(CusumResult):
    """A test of constant variance at each level.

    Attributes
    ----------
    statistic, pvalue, critical_value, reject, n_coefficients : DataArray
        The test at each level.
    location : DataArray
        The last time before the likeliest change. It means little where the test does not reject.
    overall_pvalue : DataArray
        For a change at any level, corrected for the number of levels with eight coefficients.
    curve : DataArray
        For one series of up to 2**17 values: the share of the sum of squares so far, less the
        share of the time.

    Examples
    --------
    >>> import skwave as sw
    >>> result = sw.VarianceHomogeneityTest(n_levels=4).fit(sw.datasets.load_nile()).result_
    >>> result.reject.values
    array([ True,  True, False, False])
    """

    _title = "Homogeneity of variance"
    _columns: ClassVar = {
        "scale": "scale",
        "n_coefficients": "n",
        "statistic": "D",
        "critical_value": "critical",
        "pvalue": "p-value",
        "reject": "reject",
        "location": "location",
    }

    def _facts(self) -> dict[str, Any]:
        facts = {**super()._facts(), "Null": self._attrs["null"].replace("auto", "finite-sample")}
        if not self._series_dims:
            return {**facts, "Overall p-value": format_cell(float(self.overall_pvalue))}
        share = float(
            (self.overall_pvalue <= self._attrs["alpha"]).sum() / self.analysed.sum().clip(1)
        )
        return {**facts, "Rejected overall": f"{share:.0%} of series"}

    def _notes(self) -> list[str]:
        return [
            "Null hypothesis: the variance at a level is the same at all times.",
            "Alternative hypothesis: it changes. The location is the last time before that.",
            *self._tail_notes(),
        ]

    def _plot(self, ax: "Axes | None") -> "Axes":
        ax = get_axes(ax)
        if "curve" in self._dataset:
            self._draw_curves(ax)
        elif self._series_dims:
            shares = (
                100
                * self.reject.sum(self._series_dims)
                / self.pvalue.count(self._series_dims).clip(1)
            )
            ax.plot(self.scale, shares, marker="o", label="rejected", **style(0))
            ax.axhline(
                100 * self._attrs["alpha"], color="0.4", ls=":", label="expected without change"
            )
            scale_axis(ax, self.scale)
            ax.set(ylabel="series (%)", ylim=(0, None))
        else:
            ax.plot(self.scale, self.statistic, "o", color=COLOURS[0], label="D")
            ax.plot(self.scale, self.critical_value, "_:", color="0.4", label="critical value")
            scale_axis(ax, self.scale)
            ax.set(ylabel="D", yscale="log")
        return finish(ax, self._attrs["data_name"], crowded="curve" in self._dataset)

    def _draw_curves(self, ax: "Axes") -> None:
        """Draw the finest levels, and any deeper one that rejects."""
        time = self._dataset[self._attrs["dim"]]
        ax.axhline(0, color="0.6", lw=0.8)
        for number, k in enumerate(np.flatnonzero((self.level <= _MOST_CURVES) | self.reject)):
            name, look = f"level {k + 1}", style(number)
            if self.reject[k]:
                name += f": change after {format_label(self.location.values[k])}"
                ax.axvline(drawable(self.location.values[k])[0], color=look["color"], ls=":", lw=1)
            width = 1.8 if self.reject[k] else 0.8
            ax.plot(drawable(time), self.curve[k], lw=width, label=plain(name), **look)
        time_axis(ax, time, str(time.name))
        ax.set_ylabel("share of squares less share of time")


@shared_docs
class VarianceHomogeneityTest(FeatureMaker, Analyser):
    """Test, scale by scale, whether the variance is constant, and locate a change.

    The test holds its size under long memory, because the DWT nearly decorrelates such series.

    Parameters
    ----------
    $wavelet
    n_levels : int, optional
        The depth. By default the deepest level with eight coefficients.
    null : {"auto", "monte-carlo", "asymptotic"}
        ``"auto"`` looks the finite-sample distribution up in a table. ``"asymptotic"`` is
        conservative below about 128 coefficients.
    heavy_tails : bool
        Scale the statistic by the coefficients' kurtosis, so that outliers do not pass for a
        change of variance. This costs some power.
    n_resamples : int
        The number of draws for ``null="monte-carlo"``.
    $alpha
    $dim
    $sampling_interval
    $nan_policy
    $random_state
    $workers

    Attributes
    ----------
    result_ : VarianceHomogeneityResult
        With ``statistic``, ``pvalue``, ``reject``, ``location`` and ``overall_pvalue``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Whitcher, Byers, Guttorp and Percival (2002), Testing for homogeneity of variance in time
    series, Water Resources Research 38.

    Examples
    --------
    >>> import skwave as sw
    >>> test = sw.VarianceHomogeneityTest(n_levels=4).fit(sw.datasets.load_nile())
    >>> test.result_.statistic.values.round(4)
    array([0.155 , 0.1721, 0.0957, 0.2226])
    >>> int(test.result_.location.sel(level=1))
    720
    """

    _result_class = VarianceHomogeneityResult

    def __init__(
        self,
        wavelet: WaveletLike = "haar",
        *,
        n_levels: int | None = None,
        null: str = "auto",
        heavy_tails: bool = False,
        n_resamples: int = 9999,
        alpha: float = 0.05,
        dim: Dim = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        random_state: RandomState = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.null = null
        self.heavy_tails = heavy_tails
        self.n_resamples = n_resamples
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, batch: Batch) -> Analysis:
        wavelet, alpha, axis = wavelet_filter(self.wavelet), check_alpha(self.alpha), batch.axis
        kind = check_option("null", self.null, ("auto", "monte-carlo", "asymptotic"))
        null = Null(kind, check_flag("heavy_tails", self.heavy_tails))
        if kind == "monte-carlo":
            n_draws = check_count("n_resamples", self.n_resamples, int(np.ceil(1 / alpha)))
            check_fits_in_memory(n_draws, "The null distribution", "Lower n_resamples.")
            null = Null(kind, null.heavy_tails, n_draws, root_seed(self.random_state))
        depth = self.n_levels_ = settle_depth(self.n_levels, batch, wavelet)
        self._wavelet = wavelet
        level, coords = ("level",), level_coords(axis, depth)
        outputs = {
            "statistic": Output("D", level),
            "pvalue": Output("p-value", level),
            "critical_value": Output("critical value of D", level),
            "reject": Output("whether constant variance is rejected", level, kind="flag"),
            "location": Output("last time before the change", level, kind="time"),
            "overall_pvalue": Output("p-value over all levels"),
            **SHARED_OUTPUTS,
        }
        curves = not batch.dims and axis.size <= _LONGEST_CURVE
        if curves:
            outputs["curve"] = Output("cumulative sum of squares", ("level", axis.name))
            coords[axis.name] = axis.coordinate()
        return Analysis(
            partial(
                homogeneity_test,
                wavelet=wavelet,
                depth=depth,
                null=null,
                alpha=alpha,
                curves=curves,
            ),
            outputs,
            coords,
            {**wavelet_setting(wavelet), "n_levels": depth},
            min_length=dwt_length(wavelet, 1, 2),
            needs_variation=True,
        )

    def _features(self, batch: Batch) -> Analysis:
        wavelet, depth = self._wavelet, self.n_levels_
        function = partial(statistics, wavelet=wavelet, depth=depth, heavy_tails=self.heavy_tails)
        check_length(
            batch.axis.size, dwt_length(wavelet, depth, 2), f"n_levels={depth}, as settled at fit,"
        )
        return feature_analysis(
            function, min_length=dwt_length(wavelet, 1, 2), needs_variation=True
        )

    def _feature_names(self, n: int) -> list[str]:
        return [f"statistic_W{j}" for j in range(1, self.n_levels_ + 1)]
