"""The transforms as scikit-learn transformers."""

from collections.abc import Iterable
from dataclasses import replace

from skwave._input.containers import Dim
from skwave._support.checks import check_flag
from skwave._support.docs import shared_docs
from skwave._wavelets.packets import uniform_basis
from skwave._wavelets.schemes import CausalModwt, Dwpt, Dwt, Modwt, Scheme
from skwave.filters import WaveletLike
from skwave.transforms._invertible import InvertibleTransformer
from skwave.transforms._settings import make_scheme, mra_class


@shared_docs
class DWTTransformer(InvertibleTransformer):
    """The orthonormal DWT as a transformer: W1, ..., WJ, VJ for each series.

    See :func:`dwt` for odd lengths.

    Parameters
    ----------
    $wavelet
    $n_levels
    $boundary
    $align
    $dim
    $channel_dim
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
        channel_dim: str | int | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.boundary = boundary
        self.align = align
        self.dim = dim
        self.channel_dim = channel_dim
        self.n_jobs = n_jobs

    def _make_scheme(self, n: int) -> Scheme:
        return make_scheme(Dwt, n, self.wavelet, self.n_levels, self.boundary, self.align)


@shared_docs
class MODWTTransformer(InvertibleTransformer):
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
    $channel_dim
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
        channel_dim: str | int | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.boundary = boundary
        self.align = align
        self.causal = causal
        self.dim = dim
        self.channel_dim = channel_dim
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
class WaveletPacketTransformer(InvertibleTransformer):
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
    $channel_dim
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
        channel_dim: str | int | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.basis = basis
        self.boundary = boundary
        self.align = align
        self.dim = dim
        self.channel_dim = channel_dim
        self.n_jobs = n_jobs

    def _make_scheme(self, n: int) -> Scheme:
        options = (self.wavelet, self.n_levels, self.boundary, self.align, self.basis)
        scheme = make_scheme(Dwpt, n, *options)
        return replace(scheme, basis=scheme.basis or uniform_basis(scheme.n_levels))


@shared_docs
class MRATransformer(InvertibleTransformer):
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
    $channel_dim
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
        channel_dim: str | int | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.boundary = boundary
        self.transform_type = transform_type
        self.dim = dim
        self.channel_dim = channel_dim
        self.n_jobs = n_jobs

    def _make_scheme(self, n: int) -> Scheme:
        kind = mra_class(self.transform_type)
        return make_scheme(kind, n, self.wavelet, self.n_levels, self.boundary)
