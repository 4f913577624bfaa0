"""Cut images into tiles that remember where they came from."""

from typing import Any

import numpy as np
import xarray as xr

from skwave._input.containers import Dim
from skwave._input.reader import read
from skwave._support.checks import check_count
from skwave._wavelets.depth import per_axis


def cut_tiles(image: Any, size: int | tuple[int, int], *, dim: Dim = (-2, -1)) -> xr.DataArray:
    """Cut an image into tiles, as samples for a classifier.

    Rows and columns at the far edges that do not fill a tile are left out.

    Parameters
    ----------
    image : array-like or DataArray
        An image, or a stack of them.
    size : int or pair of int
        The height and width of a tile, in pixels.
    dim : pair of str or int
        The image's two dimensions.

    Returns
    -------
    xarray.DataArray
        Over ``tile`` and the image's two dimensions. Each tile carries the coordinates of its
        centre, as ``tile_y`` and ``tile_x`` after those dimensions.

    See Also
    --------
    tile_map : Lay out one value for each tile as a map.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> tiles = sw.cut_tiles(np.ones((64, 100)), 32)
    >>> tiles.shape, tiles.tile_x.values.tolist()
    ((6, 32, 32), [15.5, 47.5, 79.5, 15.5, 47.5, 79.5])
    """
    batch = read(image, dim, fields=True)
    if not batch.is_field:
        raise ValueError(f"dim must name the two dimensions of an image; got {dim!r}.")
    height, width = (check_count("size", side) for side in per_axis(size, 2))
    rows, columns = batch.axes[0].size // height, batch.axes[1].size // width
    if not rows * columns:
        shape = batch.values.shape[-2:]
        raise ValueError(f"size={size!r} is larger than the image, {shape}. Use smaller tiles.")
    values = batch.values[..., : rows * height, : columns * width]
    values = values.reshape(*batch.shape, rows, height, columns, width).swapaxes(-3, -2)
    coords = dict(batch.coords)
    places = np.indices((rows, columns)).reshape(2, -1)
    for axis, side, place in zip(batch.axes, (height, width), places, strict=True):
        labels, middle = axis.labels, place * side + (side - 1) // 2
        centres = labels[middle]
        if labels.dtype.kind in "iuf":
            centres = (centres + labels[place * side + side // 2].astype(float)) / 2
        coords[f"tile_{axis.name}"] = xr.Variable("tile", centres, dict(axis.attrs))
        units = {"units": axis.unit} if axis.unit else {}
        coords[axis.name] = xr.Variable(axis.name, axis.step * np.arange(side), units)
    dims = (*batch.dims, "tile", *(axis.name for axis in batch.axes))
    values = values.reshape(*batch.shape, -1, height, width).copy()
    return xr.DataArray(values, coords, dims, batch.name or None, batch.units_attr(1))


def tile_map(tiles: xr.DataArray, values: Any) -> xr.DataArray:
    """Lay out one value for each tile as a map, in the coordinates of the image.

    Parameters
    ----------
    tiles : xarray.DataArray
        From :func:`cut_tiles`, or a selection of its tiles.
    values : array-like
        One value for each tile, such as a predicted class.

    Returns
    -------
    xarray.DataArray
        Over the image's two dimensions, at the centres of the tiles. Tiles that were left
        out are NaN.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> tiles = sw.cut_tiles(np.arange(16).reshape(4, 4), 2)
    >>> sw.tile_map(tiles, tiles.max(["y", "x"])).values
    array([[ 5.,  7.],
           [13., 15.]])
    """
    names = [f"tile_{dim}" for dim in getattr(tiles, "dims", ())[-2:]]
    if not names or not all(name in tiles.coords for name in names):
        raise TypeError("tiles must be the DataArray from cut_tiles, with its coordinates.")
    if np.shape(values) != tiles.shape[:-2]:
        raise ValueError(
            f"values must have one value for each tile, {tiles.shape[:-2]}; got {np.shape(values)}."
        )
    first_pixel = tiles.isel(dict.fromkeys(tiles.dims[-2:], 0), drop=True)
    flat = xr.DataArray(np.asarray(values), first_pixel.coords, first_pixel.dims)
    grid = flat.set_index(tile=names).unstack("tile")
    for name in names:  # unstacking sorts; the image may run the other way
        falls = tiles[name].values[0] > tiles[name].values[-1]
        grid = grid.sortby(name, ascending=not falls)
        grid[name].attrs = tiles[name].attrs
    return grid.rename(dict(zip(names, tiles.dims[-2:], strict=True)))
