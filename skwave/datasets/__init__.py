"""Small public data sets that ship with skwave."""

from importlib.resources import files

import numpy as np
import xarray as xr

__all__ = ["load_nile"]


def load_nile() -> xr.DataArray:
    """Load the yearly minimum water levels of the Nile at Roda, 622 to 1284.

    Returns
    -------
    xarray.DataArray
        663 levels over ``year``.

    Notes
    -----
    The record was compiled by Toussoun (1925) and printed by Beran (1994). This copy comes
    from the R package waveslim (Brandon Whitcher, BSD 3-clause licence).

    Examples
    --------
    >>> import skwave as sw
    >>> sw.datasets.load_nile().sel(year=[622, 623, 624]).values
    array([1157., 1088., 1169.])
    """
    with files(__name__).joinpath("nile.txt").open(encoding="utf-8") as source:
        levels = np.loadtxt(source)
    return xr.DataArray(
        levels,
        coords={"year": np.arange(622, 622 + levels.size)},
        name="nile",
        attrs={
            "long_name": "Nile minimum",
            "units": "cm",
            "source": "Toussoun (1925); Beran (1994)",
        },
    )
