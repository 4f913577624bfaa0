"""Make one array of a list of labelled images, which may differ in size."""

from collections.abc import Hashable, Sequence

import xarray as xr

from skwave._input.batch import free_name


def without_pixel_coordinates(image: xr.DataArray, dims: Sequence[Hashable]) -> xr.DataArray:
    """Drop the coordinates along `dims`, so that pixels are taken by their position."""
    return image.drop_vars([key for key, one in image.coords.items() if set(one.dims) & set(dims)])


def stacked_images(images: list[xr.DataArray], dims: Sequence[Hashable]) -> xr.DataArray:
    """Stack images whose two dimensions are named `dims`, with NaN beyond the small ones."""
    first = images[0]
    for number, image in enumerate(images):
        if set(image.dims) != set(first.dims) or not set(dims) <= set(image.dims):
            raise ValueError(
                f"Case {number} of X has the dimensions {image.dims}, and case 0 {first.dims}. "
                f"Give all cases the same ones, with dim={dims!r} among them."
            )
    sides = {dim: max(image.sizes[dim] for image in images) for dim in dims}
    padded = [
        without_pixel_coordinates(image.reset_coords(drop=True), dims)
        .astype(float)
        .pad({dim: (0, side - image.sizes[dim]) for dim, side in sides.items()})
        for image in images
    ]
    return xr.concat(padded, free_name("case", first.dims), join="exact")
