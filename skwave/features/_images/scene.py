"""Read one image, as `transform_regions` and `transform_pixels` take it."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import xarray as xr

from skwave._base.channels import Channels
from skwave._input.batch import Batch
from skwave._input.containers import Layout
from skwave._input.reader import read
from skwave._input.values import as_floats
from skwave.features._images.listed import without_pixel_coordinates


@dataclass(frozen=True)
class Scene:
    """An image, and how it was laid out."""

    batch: Batch
    channels: Channels | None  # those of `fit`
    labelled: xr.DataArray | None  # the input, if it has labels

    @cached_property
    def values(self) -> Any:
        """The image as (channels, y, x), with the channels in the order of `fit`."""
        batch = self.batch
        if self.channels is None or self.labelled is None or len(batch.dims) != 1:
            return batch.items()
        return replace(self.channels, name=batch.dims[0]).behind_the_cases(batch)[0]

    def loaded(self) -> "Scene":
        """Return this image in memory."""
        return replace(self, batch=self.batch.loaded())

    @property
    def is_transposed(self) -> bool:
        """Whether x comes before y in the input."""
        y, x = self.batch.layout.core
        return x < y

    @property
    def dims(self) -> tuple[Hashable, ...]:
        """The names of y and x, if the input has names."""
        if self.labelled is None:
            return ()
        return tuple(self.labelled.dims[axis] for axis in self.batch.layout.core)


def _axes_as_at_fit(
    shape: tuple[int, ...], layout: Layout, channels: Channels | None
) -> tuple[int, int]:
    """Return the axes of y and x in an image that is laid out as one case was at `fit`."""
    y, x = layout.core
    n_channels = 1 if channels is None else channels.size
    guesses = [(0, 1), (1, 2)] if y < x else [(1, 0), (2, 1)]  # channels last, channels first
    if channels is not None:
        others = [axis for axis in range(layout.ndim) if axis not in layout.core]
        n_channel_axes = max(len(shape) - 2, 0)
        kept = sorted([y, x, *others[channels.position :][:n_channel_axes]])
        guesses.insert(0, (kept.index(y), kept.index(x)))
    for axes in guesses:
        beside = [size for axis, size in enumerate(shape) if axis not in axes]
        if max(axes) < len(shape) and math.prod(beside) == n_channels:
            return axes
    raise ValueError(
        f"image must be one image with {n_channels} channel(s), as at fit; got the shape {shape}. "
        "Pass one image at a time. To fit on a single image with channels, name them in "
        "channel_dim."
    )


def read_scene(image: Any, dim: Any, layout: Layout, channels: Channels | None) -> Scene:
    """Read an image for an estimator that was fitted on cases of this layout."""
    if isinstance(image, xr.Dataset):
        raise TypeError("image is a Dataset. Pass one variable, or all as image.to_dataarray().")
    if not isinstance(image, xr.DataArray):
        values = as_floats(image, "image")
        batch = read(values, _axes_as_at_fit(values.shape, layout, channels), fields=True)
        return Scene(batch, channels, None)
    names = layout.names if layout.kind == "xarray" else dim
    if not all(name in image.dims for name in names):
        names = tuple(image.dims[axis] for axis in _axes_as_at_fit(image.shape, layout, channels))
    # Pixels stay where they are, so that they match a label image: their coordinates are not read.
    batch = read(without_pixel_coordinates(image, names), tuple(names), fields=True)
    n_channels = 1 if channels is None else channels.size
    if batch.n_series != n_channels:
        raise ValueError(
            f"image has {batch.n_series} channel(s) beside its two dimensions, where fit saw "
            f"{n_channels}. Pass one image at a time, with the same channels."
        )
    return Scene(batch, channels, image)
