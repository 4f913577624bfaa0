"""The wavelet bootstrap of Percival, Sardy and Davison (2001)."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
from sklearn.utils.validation import check_is_fitted

from skwave._base.estimator import Analyser
from skwave._base.feature_maker import FeatureMaker
from skwave._base.plan import Outline
from skwave._base.runner import run_values
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._support.checks import check_alpha, check_count, check_flag
from skwave._support.docs import shared_docs
from skwave._support.seeds import RandomState, root_seed
from skwave.bootstrap._resampler import Recipe
from skwave.bootstrap._results import WavestrapResult
from skwave.bootstrap._statistic import lag_one_autocorrelation
from skwave.bootstrap._wavestrap_plan import WavestrapPlan
from skwave.filters import WaveletLike


def _names_of_series(batch: Batch) -> list[str]:
    if not batch.dims:
        return [batch.name]
    return [str(name) for name in batch.coords[batch.dims[0]].values]


@shared_docs
class Wavestrap(FeatureMaker[WavestrapPlan], Analyser[WavestrapPlan]):
    """Bootstrap a statistic of a dependent series by resampling wavelet coefficients.

    It suits statistics of the second-order structure, such as autocorrelations and variances.
    It does not suit the mean of a long-memory series, extremes or skewness.

    Parameters
    ----------
    statistic : callable, optional
        Takes a series as a NumPy array, and returns a number or a vector; a mapping or a Series
        keeps its names. If it has an ``axis`` argument, it gets many replicates at once. By
        default the lag-one autocorrelation of the centred series.
    n_resamples : int
        The number of replicates.
    basis : {"auto", "dwt", "adaptive", "best", "best-l1"}
        ``"adaptive"`` splits packets from the top down while a test rejects white noise.
        ``"auto"`` does so starting from the DWT. ``"best"`` is Coifman and Wickerhauser's basis
        of least entropy, with no node under 16 coefficients, and ``"best-l1"`` that with the least
        sum of absolute values.
    white_noise_test : {"periodogram", "ljung-box", "box-pierce", "mcleod-li"}
        That test, which is run at 5%.
    resampling : {"auto", "iid", "ar1-scaling", "ar1"}
        ``"iid"`` draws with replacement within each node, as in the paper. The other two named
        choices draw the innovations of an AR(1) model, in the scaling coefficients or in every
        node. ``"auto"`` whitens the series by a fitted ARFIMA model first, and colours each
        surrogate again.
    joint : bool
        Resample all the series of X together, so that their correlation survives. The
        statistic then gets them all: one to a row, or one to an argument if it has several.
    $wavelet
    n_levels : int, optional
        The deepest level. By default it leaves 4 coefficients in a node for ``"iid"``, 8 for the
        AR(1) choices or if `joint`, and otherwise 32.
    $boundary
    $alpha
    $dim
    $channel_dim
    $sampling_interval
    $random_state
    $workers

    Attributes
    ----------
    result_ : WavestrapResult
        With ``estimate``, ``standard_error``, ``distribution``, ``lower`` and ``upper``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Percival, Sardy and Davison (2001), Wavestrapping time series: adaptive wavelet-based
    bootstrapping, in Nonlinear and Nonstationary Signal Processing.

    Examples
    --------
    >>> import skwave as sw
    >>> bootstrap = sw.Wavestrap(random_state=0).fit(sw.datasets.load_nile())
    >>> round(float(bootstrap.result_.estimate), 3)
    0.575
    >>> bootstrap.sample(5).shape
    (5, 663)
    """

    _result_class = WavestrapResult

    def __init__(
        self,
        statistic: Callable[..., Any] | None = None,
        *,
        n_resamples: int = 1000,
        basis: str = "auto",
        white_noise_test: str = "periodogram",
        resampling: str = "auto",
        joint: bool = False,
        wavelet: WaveletLike = "la8",
        n_levels: int | None = None,
        boundary: str = "periodic",
        alpha: float = 0.05,
        dim: Dim = None,
        channel_dim: str | int | None = None,
        sampling_interval: Any = None,
        random_state: RandomState = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.statistic = statistic
        self.n_resamples = n_resamples
        self.basis = basis
        self.white_noise_test = white_noise_test
        self.resampling = resampling
        self.joint = joint
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.boundary = boundary
        self.alpha = alpha
        self.dim = dim
        self.channel_dim = channel_dim
        self.sampling_interval = sampling_interval
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress

    @property
    def _is_joint(self) -> bool:
        return check_flag("joint", self.joint)

    def _plan(self, outline: Outline) -> WavestrapPlan:
        recipe = Recipe.checked(
            outline.axis.size,
            self.wavelet,
            self.n_levels,
            self.basis,
            self.white_noise_test,
            self.resampling,
            self.boundary,
            self._is_joint,
        )
        return WavestrapPlan(
            recipe,
            lag_one_autocorrelation if self.statistic is None else self.statistic,
            joint=self._is_joint,
            count=check_count("n_resamples", self.n_resamples, 2),
            alpha=check_alpha(self.alpha),
            seed=root_seed(self.random_state),
        )

    @property
    def _data(self) -> Batch:
        check_is_fitted(self)
        assert self._settled.data is not None
        return self._settled.data

    @property
    def basis_(self) -> Any:
        """The (level, index) nodes that are resampled: one list, or a list for each series."""
        data = self._data
        bases = self._settled.bases(data)
        return bases if data.dims and not self._settled.joint else bases[0]

    def sample(self, n: int = 1, random_state: RandomState = None) -> Any:
        """Draw surrogates of the fitted series.

        Parameters
        ----------
        n : int
            How many of each series.
        random_state : int, Generator or RandomState, optional
            By default the seed of `fit`, so the surrogates are the ones behind `result_`.

        Returns
        -------
        ndarray or DataArray
            Laid out as the data of `fit`, with ``replicate`` in front. Labelled data give a
            DataArray.
        """
        batch = self._data
        plan, count = self._settled, check_count("n", n)
        seed = plan.seed if random_state is None else root_seed(random_state)
        values = run_values(plan.surrogates(batch, seed, count), batch, self._caller)
        values = values.reshape(*batch.shape, count, batch.axis.size)
        labelled = batch.avoiding({"replicate"}, time_too=True).label(values, ("replicate",))
        return labelled.data if batch.layout.kind == "array" else labelled

    def transform(self, X: Any) -> Any:
        """Return one surrogate for each series in X.

        Parameters
        ----------
        X : array-like, Series, DataFrame or DataArray
            Series laid out as at `fit`.

        Returns
        -------
        ndarray, Series, DataFrame or DataArray
            An array has one row for each series. Labelled series keep their layout and labels.
        """
        return super().transform(X)

    def _trim_again(self, batch: Batch) -> Batch:
        return self._training.same_columns(batch)

    def _label_like_input(self, values: Any, batch: Batch) -> Any:
        if batch.layout.kind == "array" or self._training.channels:
            return super()._label_like_input(values, batch)
        labelled = batch.label(values.reshape(*batch.shape, batch.axis.size))
        if batch.layout.kind == "xarray":
            return labelled
        return labelled.to_pandas().set_axis(batch.axis.to_index())

    def _label_as_table(self, values: Any, batch: Batch, X: Any) -> pd.DataFrame:
        if batch.layout.kind != "pandas" or self._training.channels:
            return super()._label_as_table(values, batch, X)
        table = pd.DataFrame(self._label_like_input(values, batch))
        return table.set_axis(_names_of_series(batch), axis="columns")

    def _names_at_fit(self) -> Sequence[str]:
        columns_are_series = self._training.layout.kind == "pandas" and not self._training.channels
        if columns_are_series:
            return _names_of_series(self._data)
        return super()._names_at_fit()
