"""The memory parameter in a window that moves through time and never looks ahead."""

from typing import Any

from skwave._base.estimator import Analyser
from skwave._base.feature_maker import FeatureMaker
from skwave._base.plan import Outline
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._support.checks import check_alpha, check_count, check_length
from skwave._support.docs import shared_docs
from skwave.filters import WaveletFilter, WaveletLike, wavelet_filter
from skwave.memory._rolling_plan import RollingMemoryPlan
from skwave.memory._rolling_result import RollingMemoryResult
from skwave.memory._window_levels import Windows, shortest_window

# Deeper levels hold about a tenth of what a window tells of delta, and each costs a pass.
_DEEPEST_BY_DEFAULT = 8
_HOPELESS_DEPTH = 62  # no array is that long, and a deeper filter's width is slow to compute


def _settle_depth(window: int, wavelet: WaveletFilter, n_levels: int | None, min_level: int) -> int:
    """Check or choose the depth. The data have no say, or later ones could change the past."""
    deepest = 0
    while shortest_window(wavelet, deepest + 1) <= window:
        deepest += 1
    if n_levels is None:
        depth = max(min(deepest, _DEEPEST_BY_DEFAULT), min_level + 1)
    else:
        depth = check_count("n_levels", n_levels, min_level + 1)  # a slope needs two levels
    if depth > deepest:
        level = min(depth, _HOPELESS_DEPTH)
        remedies = [f"a window of {shortest_window(wavelet, level):,} or more"]
        if deepest > min_level:
            remedies.append(f"n_levels={deepest}")
        elif min_level > 1:
            remedies.append("a lower min_level")
        elif wavelet.length > 2:
            remedies.append("wavelet='haar'")
        raise ValueError(
            f"window={window} is too short for levels {min_level} to {depth} with "
            f"wavelet={wavelet.name!r}. Use {' or '.join(remedies)}."
        )
    return depth


@shared_docs
class RollingMemory(FeatureMaker[RollingMemoryPlan], Analyser[RollingMemoryPlan]):
    """Follow the memory parameter delta through time, using only the past.

    The estimate at time t rests on the `window` values up to t, and never changes when later data
    are added. It assumes Gaussian fractionally differenced (FD) noise within each window: seasons
    and short-range dependence bias it. `transform` gives delta at the times from the first whole
    window on.

    Parameters
    ----------
    window : int
        How many of the latest values are used. The standard error is 0.13 at 100, and 0.04 at 512.
    step : int
        Estimate at the end of the first window, and then at every `step`-th time.
    wavelet : str, pywt.Wavelet or array-like
        The default ignores a linear trend and takes delta from -1 to 2.5. ``"haar"`` loses less
        to gaps and short windows, but is unreliable above 1.25.
    n_levels : int, optional
        The depth. By default the deepest that the window supports, up to 8.
    min_level : int
        The finest level to use. Raise it to keep out short-range dependence.
    $alpha
    $dim
    $channel_dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : RollingMemoryResult
        With ``delta``, ``lower`` and ``upper`` over time.
    n_levels_ : int
        The depth in use.

    See Also
    --------
    LongMemory : One delta for a whole record, allowing for seasons and short-range dependence.

    Examples
    --------
    >>> import skwave as sw
    >>> rolling = sw.RollingMemory(window=100).fit(sw.datasets.load_nile())
    >>> rolling.result_.delta.sel(year=[721, 1200]).values.round(2)
    array([0.15, 0.5 ])
    """

    _result_class = RollingMemoryResult

    def __init__(
        self,
        window: int = 128,
        step: int = 1,
        *,
        wavelet: WaveletLike = "d4",
        n_levels: int | None = None,
        min_level: int = 1,
        alpha: float = 0.05,
        dim: Dim = None,
        channel_dim: str | int | None = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.window = window
        self.step = step
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.min_level = min_level
        self.alpha = alpha
        self.dim = dim
        self.channel_dim = channel_dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, outline: Outline) -> RollingMemoryPlan:
        wavelet, window = wavelet_filter(self.wavelet), check_count("window", self.window)
        step, min_level = check_count("step", self.step), check_count("min_level", self.min_level)
        check_length(outline.axis.size, window, f"window={window}", "a shorter window")
        depth = _settle_depth(window, wavelet, self.n_levels, min_level)
        windows = Windows(window, wavelet, depth, min_level)
        return RollingMemoryPlan(windows, step, check_alpha(self.alpha))

    def _trim(self, batch: Batch) -> Batch:
        """Keep the missing ends, so that the times do not depend on which values are missing."""
        return batch

    def _trim_again(self, batch: Batch) -> Batch:
        return batch
