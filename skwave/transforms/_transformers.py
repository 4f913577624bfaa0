"""The transforms as scikit-learn transformers."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr
from sklearn.utils.validation import check_is_fitted

from skwave._base.analysis import Analysis
from skwave._base.estimator import FeatureMaker, feature_analysis
from skwave._base.runner import refuse_gaps
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._input.values import as_floats, is_lazy
from skwave._support.checks import check_flag
from skwave._support.docs import shared_docs
from skwave._types import Array
from skwave._wavelets.packets import uniform_basis
from skwave._wavelets.schemes import CausalModwt, Dwpt, Dwt, Modwt, Scheme
from skwave.filters import WaveletLike
from skwave.transforms._settings import make_scheme, mra_class


def _flat_forward(scheme: Scheme, x: Array) -> Array:
    return scheme.forward(x).reshape(x.shape[0], -1)


class _Transformer(FeatureMaker):
    def _make_scheme(self, n: int) -> Scheme:
        raise NotImplementedError

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def fit(self, X: Any, y: Any = None) -> Self:
        """Settle the depth, and where time runs.

        Parameters
        ----------
        X : array-like, Series, DataFrame or DataArray
            One series or many, without inner gaps.
        y : ignored
            If given, the rows of a DataFrame are series, whatever its index.

        Returns
        -------
        self
        """
        batch = self._read_first(X, y)
        self._scheme, self._shape = self._make_scheme(batch.axis.size), batch.shape
        if batch.has_missing and not is_lazy(batch.values):
            refuse_gaps(batch.rows(), batch.axes, "refuse", self._method)
        self.n_levels_ = self._scheme.n_levels
        return self

    def _scheme_for(self, n: int) -> Scheme:
        return self._scheme if n == self._scheme.n else replace(self._scheme, n=n)

    def _features(self, batch: Batch) -> Analysis:
        return feature_analysis(
            partial(_flat_forward, self._scheme_for(batch.axis.size)),
            gaps="refuse",
            min_length=2**self.n_levels_,
            row_by_row=True,
            keeps_dtype=True,
        )

    def _feature_names(self, n: int) -> list[str]:
        return self._scheme_for(n).feature_names()

    def _n_features(self, n: int) -> int:
        return math.prod(self._scheme_for(n).shape)

    def inverse_transform(self, X: Any) -> Any:
        """Rebuild series from their coefficients.

        Parameters
        ----------
        X : array-like, DataFrame or DataArray
            What `transform` returns for series as long as those of `fit`.

        Returns
        -------
        ndarray, Series, DataFrame or DataArray
            The series, laid out and labelled in time as at `fit`.
        """
        check_is_fitted(self)
        labelled = isinstance(X, xr.DataArray) and "feature" in X.dims
        X = X.transpose(..., "feature") if labelled else X
        values, scheme, axis = as_floats(np.asarray(X)), self._scheme, self._axis
        if values.shape[-1:] != (self._n_features(scheme.n),):
            raise ValueError(
                f"X has shape {values.shape}, but each row needs {self._n_features(scheme.n)} "
                "coefficients. Pass what transform returns for series of the length seen at fit."
            )
        series = scheme.inverse(values.reshape(-1, *scheme.shape))
        shape = self._shape if math.prod(self._shape) == len(series) else (-1,)
        series = series.reshape(*(values.shape[:-1] if labelled else shape), scheme.n)
        place = self._layout.core[0] if series.ndim == self._layout.ndim else series.ndim - 1
        series = np.moveaxis(series, -1, place)
        if labelled:
            dims = [*X.dims[:place], axis.name, *X.dims[place:-1]]
            coords = X.isel(feature=0, drop=True).coords
            return xr.DataArray(series, {**coords, axis.name: axis.coordinate()}, dims)
        if self._layout.kind == "pandas" and isinstance(X, pd.DataFrame) and place == 0:
            return pd.DataFrame(series, axis.to_index(), X.index).squeeze("columns")
        return series


@shared_docs
class DWTTransformer(_Transformer):
    """The orthonormal DWT as a transformer: W1, ..., WJ, VJ for each series.

    See :func:`dwt` for odd lengths.

    Parameters
    ----------
    $wavelet
    $n_levels
    $boundary
    $align
    $dim
    n_jobs : int, optional
        The number of threads, as in joblib.

    Attributes
    ----------
    n_levels_ : int
        The depth in use.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> X = np.random.default_rng(0).normal(size=(5, 100))
    >>> sw.DWTTransformer(n_levels=3).fit_transform(X).shape
    (5, 100)
    """

    def __init__(
        self,
        wavelet: WaveletLike = "la8",
        *,
        n_levels: int | None = None,
        boundary: str = "periodic",
        align: bool = False,
        dim: Dim = None,
        n_jobs: int | None = None,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.boundary = boundary
        self.align = align
        self.dim = dim
        self.n_jobs = n_jobs

    def _make_scheme(self, n: int) -> Scheme:
        return make_scheme(Dwt, n, self.wavelet, self.n_levels, self.boundary, self.align)


@shared_docs
class MODWTTransformer(_Transformer):
    """The MODWT as a transformer: W1, ..., WJ, VJ, each at every time.

    Parameters
    ----------
    $wavelet
    $n_levels
    $boundary
    $align
    causal : bool
        Make each coefficient depend on its own time and earlier ones only. The series is taken
        to have stood at its first value before it began. There is no inverse.
    $dim
    n_jobs : int, optional
        The number of threads, as in joblib.

    Attributes
    ----------
    n_levels_ : int
        The depth in use.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> X = np.random.default_rng(0).normal(size=(5, 100))
    >>> sw.MODWTTransformer(n_levels=3, causal=True).fit_transform(X).shape
    (5, 400)
    """

    def __init__(
        self,
        wavelet: WaveletLike = "la8",
        *,
        n_levels: int | None = None,
        boundary: str = "periodic",
        align: bool = False,
        causal: bool = False,
        dim: Dim = None,
        n_jobs: int | None = None,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.boundary = boundary
        self.align = align
        self.causal = causal
        self.dim = dim
        self.n_jobs = n_jobs

    def _make_scheme(self, n: int) -> Scheme:
        if check_flag("causal", self.causal) and (self.align or self.boundary != "periodic"):
            raise ValueError(
                f"causal=True cannot go with align={self.align} and boundary={self.boundary!r}: "
                "alignment and reflection look ahead. Leave both at their defaults."
            )
        kind = CausalModwt if self.causal else Modwt
        return make_scheme(kind, n, self.wavelet, self.n_levels, self.boundary, self.align)


@shared_docs
class WaveletPacketTransformer(_Transformer):
    """An orthonormal wavelet packet transform as a transformer, in frequency order.

    Parameters
    ----------
    $wavelet
    n_levels : int, optional
        The level whose nodes are used. By default the deepest supported, up to 10.
    basis : list of (level, index), optional
        Nodes that cover every frequency once, in place of one whole level.
    $boundary
    $align
    $dim
    n_jobs : int, optional
        The number of threads, as in joblib.

    Attributes
    ----------
    n_levels_ : int
        The depth in use.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> X = np.random.default_rng(0).normal(size=(5, 100))
    >>> packets = sw.WaveletPacketTransformer(basis=[(1, 0), (2, 2), (2, 3)]).fit(X)
    >>> packets.get_feature_names_out()[[0, 50, 99]].tolist()
    ['W1.0_0', 'W2.2_0', 'W2.3_24']
    """

    def __init__(
        self,
        wavelet: WaveletLike = "la8",
        *,
        n_levels: int | None = None,
        basis: Iterable[tuple[int, int]] | None = None,
        boundary: str = "periodic",
        align: bool = False,
        dim: Dim = None,
        n_jobs: int | None = None,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.basis = basis
        self.boundary = boundary
        self.align = align
        self.dim = dim
        self.n_jobs = n_jobs

    def _make_scheme(self, n: int) -> Scheme:
        options = (self.wavelet, self.n_levels, self.boundary, self.align, self.basis)
        scheme = make_scheme(Dwpt, n, *options)
        return replace(scheme, basis=scheme.basis or uniform_basis(scheme.n_levels))


@shared_docs
class MRATransformer(_Transformer):
    """A multiresolution analysis as a transformer: D1, ..., DJ, SJ, each at every time.

    Each part depends on later values too, so it is no feature for a forecast.

    Parameters
    ----------
    $wavelet
    $n_levels
    $boundary
    transform_type : {"modwt", "dwt"}
        The transform behind the parts.
    $dim
    n_jobs : int, optional
        The number of threads, as in joblib.

    Attributes
    ----------
    n_levels_ : int
        The depth in use.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> X = np.random.default_rng(0).normal(size=(5, 100))
    >>> sw.MRATransformer(n_levels=2).fit_transform(X).shape
    (5, 300)
    """

    def __init__(
        self,
        wavelet: WaveletLike = "la8",
        *,
        n_levels: int | None = None,
        boundary: str = "periodic",
        transform_type: str = "modwt",
        dim: Dim = None,
        n_jobs: int | None = None,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.boundary = boundary
        self.transform_type = transform_type
        self.dim = dim
        self.n_jobs = n_jobs

    def _make_scheme(self, n: int) -> Scheme:
        kind = mra_class(self.transform_type)
        return make_scheme(kind, n, self.wavelet, self.n_levels, self.boundary)
