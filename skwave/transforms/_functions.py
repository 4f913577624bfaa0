"""The transforms as functions, from any container to a labelled array."""

from collections.abc import Iterable
from typing import Any

import xarray as xr

from skwave._input.containers import Dim
from skwave._support.docs import shared_docs
from skwave._wavelets.schemes import Dwpt, Dwt, Modwpt, Modwt
from skwave.filters import WaveletLike
from skwave.transforms._forward import transform
from skwave.transforms._inverse import invert
from skwave.transforms._settings import mra_class


@shared_docs
def dwt(
    x: Any,
    wavelet: WaveletLike = "la8",
    n_levels: int | None = None,
    *,
    boundary: str = "periodic",
    align: bool = False,
    dim: Dim = None,
    sampling_interval: Any = None,
) -> xr.DataArray:
    """Compute the orthonormal discrete wavelet transform of any length.

    A level with an odd count carries its last value over. The carried values end the band VJ
    and count as boundary coefficients, so N values give exactly N coefficients (2N with
    reflection).

    Parameters
    ----------
    $x
    $wavelet
    $n_levels
    $boundary
    $align
    $dim
    $sampling_interval

    Returns
    -------
    xarray.DataArray
        W1, ..., WJ, VJ along ``coefficient``. ``.sel(band="W3")`` picks a band, and each
        coefficient carries its time and ``is_boundary``.

    Examples
    --------
    >>> import skwave as sw
    >>> w = sw.dwt(sw.datasets.load_nile()[-512:], n_levels=3)
    >>> w.sel(band="W1").values[:3].round(3)
    array([71.021, 15.202, 17.425])
    """
    options = {"wavelet": wavelet, "boundary": boundary, "align": align}
    return transform(Dwt, x, dim, sampling_interval, n_levels, **options)


def idwt(coefficients: xr.DataArray) -> xr.DataArray:
    """Rebuild series from the coefficients of :func:`dwt`.

    Parameters
    ----------
    coefficients : xarray.DataArray
        What :func:`dwt` returned. Its values may have been changed.

    Returns
    -------
    xarray.DataArray
        The series, with their labels.

    Examples
    --------
    >>> import skwave as sw
    >>> sw.idwt(sw.dwt(sw.datasets.load_nile(), n_levels=3)).values[:3].round(9)
    array([1157., 1088., 1169.])
    """
    return invert(Dwt, coefficients)


@shared_docs
def modwt(
    x: Any,
    wavelet: WaveletLike = "la8",
    n_levels: int | tuple[int, int] | None = None,
    *,
    boundary: str = "periodic",
    align: bool = False,
    dim: Dim = None,
    sampling_interval: Any = None,
) -> xr.DataArray:
    """Compute the maximal overlap discrete wavelet transform of series or fields.

    Parameters
    ----------
    $x
    $wavelet
    $n_levels
    $boundary
    $align
    $field_dim
    $sampling_interval

    Returns
    -------
    xarray.DataArray
        Over ``band`` (W1, ..., WJ, VJ) and time, with ``is_boundary``. With reflection there are
        2N coefficients a band, along ``coefficient``. A field has every pair of bands, over
        ``band_y`` and ``band_x`` after its own dimensions.

    Examples
    --------
    >>> import skwave as sw
    >>> w = sw.modwt(sw.datasets.load_nile(), n_levels=3)
    >>> w.sel(band="W3").values[:3].round(3)
    array([30.388, 29.299, 13.34 ])
    """
    options = {"wavelet": wavelet, "boundary": boundary, "align": align}
    return transform(Modwt, x, dim, sampling_interval, n_levels, **options)


def imodwt(coefficients: xr.DataArray) -> xr.DataArray:
    """Rebuild series from the coefficients of :func:`modwt`.

    Parameters
    ----------
    coefficients : xarray.DataArray
        What :func:`modwt` returned. Its values may have been changed.

    Returns
    -------
    xarray.DataArray
        The series, with their labels.

    Examples
    --------
    >>> import skwave as sw
    >>> sw.imodwt(sw.modwt(sw.datasets.load_nile(), n_levels=3)).values[:3].round(9)
    array([1157., 1088., 1169.])
    """
    return invert(Modwt, coefficients)


@shared_docs
def mra(
    x: Any,
    wavelet: WaveletLike = "la8",
    n_levels: int | tuple[int, int] | None = None,
    *,
    boundary: str = "periodic",
    transform_type: str = "modwt",
    dim: Dim = None,
    sampling_interval: Any = None,
) -> xr.DataArray:
    """Split series or fields into details and a smooth that add up to them.

    Each part at a time depends on later values too, so it is no feature for a forecast.

    Parameters
    ----------
    $x
    $wavelet
    $n_levels
    $boundary
    transform_type : {"modwt", "dwt"}
        The transform behind the parts.
    $field_dim
    $sampling_interval

    Returns
    -------
    xarray.DataArray
        Over ``band`` (D1, ..., DJ, SJ) and time, with ``is_boundary``. A field has every pair
        of bands.

    Examples
    --------
    >>> import skwave as sw
    >>> parts = sw.mra(sw.datasets.load_nile(), "d4", 4)
    >>> parts.sum("band").values[:3].round(9)
    array([1157., 1088., 1169.])
    """
    options = {"wavelet": wavelet, "boundary": boundary}
    return transform(mra_class(transform_type), x, dim, sampling_interval, n_levels, **options)


@shared_docs
def dwpt(
    x: Any,
    wavelet: WaveletLike = "la8",
    n_levels: int | None = None,
    *,
    basis: Iterable[tuple[int, int]] | None = None,
    boundary: str = "periodic",
    align: bool = False,
    dim: Dim = None,
    sampling_interval: Any = None,
) -> xr.DataArray:
    """Compute a table of wavelet packets, or the orthonormal transform to one basis of them.

    Parameters
    ----------
    $x
    $wavelet
    n_levels : int, optional
        The depth of the table. By default the deepest that the length supports, up to 10.
    basis : list of (level, index), optional
        Nodes that cover every frequency once. Without it, the result is the whole table, in
        which each level is an orthonormal transform.
    $boundary
    $align
    $dim
    $sampling_interval

    Returns
    -------
    xarray.DataArray
        Nodes in frequency order along ``coefficient``. ``.sel(band="W3.5")`` picks node 5 of
        level 3. Values left over by odd counts are in the band ``"carried"``.

    Examples
    --------
    >>> import skwave as sw
    >>> w = sw.dwpt(sw.datasets.load_nile(), basis=[(1, 0), (2, 2), (2, 3)])
    >>> node = w.sel(band="W2.2")
    >>> w.size, node.size, float(node.frequency_low[0])
    (663, 165, 0.25)
    """
    options = {"wavelet": wavelet, "boundary": boundary, "align": align, "basis": basis}
    return transform(Dwpt, x, dim, sampling_interval, n_levels, **options)


def idwpt(coefficients: xr.DataArray) -> xr.DataArray:
    """Rebuild series from the coefficients of :func:`dwpt`.

    Parameters
    ----------
    coefficients : xarray.DataArray
        What :func:`dwpt` returned. Its values may have been changed. Of a whole table,
        the deepest level is used.

    Returns
    -------
    xarray.DataArray
        The series, with their labels.

    Examples
    --------
    >>> import skwave as sw
    >>> sw.idwpt(sw.dwpt(sw.datasets.load_nile(), n_levels=3)).values[:3].round(9)
    array([1157., 1088., 1169.])
    """
    return invert(Dwpt, coefficients)


@shared_docs
def modwpt(
    x: Any,
    wavelet: WaveletLike = "la8",
    n_levels: int | None = None,
    *,
    boundary: str = "periodic",
    align: bool = False,
    dim: Dim = None,
    sampling_interval: Any = None,
) -> xr.DataArray:
    """Compute a table of maximal overlap wavelet packets.

    Parameters
    ----------
    $x
    $wavelet
    n_levels : int, optional
        The depth of the table. By default the deepest that the length supports, up to 10
        levels and 2**24 values a series.
    $boundary
    $align
    $dim
    $sampling_interval

    Returns
    -------
    xarray.DataArray
        Over ``band`` and time: each level's nodes in frequency order, named like ``"W3.5"``.

    Examples
    --------
    >>> import skwave as sw
    >>> sw.modwpt(sw.datasets.load_nile(), n_levels=2).band.values.tolist()
    ['W1.0', 'W1.1', 'W2.0', 'W2.1', 'W2.2', 'W2.3']
    """
    options = {"wavelet": wavelet, "boundary": boundary, "align": align}
    return transform(Modwpt, x, dim, sampling_interval, n_levels, **options)
