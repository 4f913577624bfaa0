"""The features of the window around each pixel, computed block by block."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

import numpy as np
import xarray as xr

from skwave._base.parallel import Workers
from skwave._input.batch import free_name
from skwave._input.values import is_lazy
from skwave._kernels import holes
from skwave._support.checks import check_count
from skwave._support.limits import check_fits_in_memory
from skwave._types import Array
from skwave._wavelets.depth import per_axis
from skwave.features._images.plan import ImagePlan
from skwave.features._images.pooling import Windows
from skwave.features._images.scene import Scene

# The longest side of a block. Its margins are computed twice, and should be a small part of it;
# its maps take about 300 bytes a pixel, and should be a small part of the memory.
_BLOCK = 1024


def _block_edges(chunks: Sequence[int], shortest: int) -> list[int]:
    """Return where the blocks along an axis start, and where the last one stops.

    They follow the chunks, but long ones are split, and those under `shortest` are joined.
    """
    size, edges, start = sum(chunks), [0], 0
    for chunk in chunks:
        n_pieces = math.ceil(chunk / _BLOCK)
        for piece in range(1, n_pieces + 1):
            edge = start + chunk * piece // n_pieces
            if min(edge - edges[-1], size - edge) >= shortest:
                edges.append(edge)
        start += chunk
    return [*edges, size]


@dataclass(frozen=True)
class _Blocks:
    """An image cut into blocks, each of which is read with a margin."""

    plan: ImagePlan
    window: tuple[int, int]
    dtype: np.dtype
    refuses_missing: bool
    edges: tuple[list[int], ...]  # along y and x
    margins: tuple[int, ...]

    def spans(self, place: Sequence[int], with_margins: bool = False) -> tuple[slice, ...]:
        """Return the pixels of the block at a place in the grid of blocks."""
        spans = []
        for edges, margin, number in zip(self.edges, self.margins, place, strict=True):
            extra = margin if with_margins else 0
            start, stop = edges[number] - extra, edges[number + 1] + extra
            spans.append(slice(max(start, 0), min(stop, edges[-1])))
        return tuple(spans)

    def fill(self, block: Array, place: Sequence[int], out: Array) -> None:
        """Write the features of a block, given as (channels, y, x) with its margins."""
        rows, columns = self.spans(place)
        top, left = (span.start for span in self.spans(place, with_margins=True))
        wanted = (
            slice(rows.start - top, rows.stop - top),
            slice(columns.start - left, columns.stop - left),
        )
        self.plan.fill(block[None], Windows(self.window, (top, left), wanted), out)

    def compute(self, block: Array, block_id: tuple[int, ...]) -> Array:
        """Return the features of a Dask chunk, given as (y, x, channels) with its margins."""
        if self.refuses_missing and np.isnan(block).any():
            raise ValueError(
                'image has missing values (NaN). Pass nan_policy="omit" to allow them.'
            )
        place = block_id[:2]
        shape = [span.stop - span.start for span in self.spans(place)]
        out = np.empty((*shape, self.plan.n_features), self.dtype)
        self.fill(np.moveaxis(block, -1, 0), place, out)
        return out


def _in_memory(blocks: _Blocks, image: Array, workers: Workers) -> Array:
    shape = (*image.shape[1:], blocks.plan.n_features)
    remedy = "Choose fewer features, or pass an image backed by Dask."
    check_fits_in_memory(math.prod(shape), "The pixels' features", remedy, blocks.dtype.itemsize)
    out = np.empty(shape, blocks.dtype)

    def fill(place: tuple[int, ...]) -> None:
        rows, columns = blocks.spans(place, with_margins=True)
        blocks.fill(image[:, rows, columns], place, out[blocks.spans(place)])

    workers.map(fill, list(product(*(range(len(edges) - 1) for edges in blocks.edges))))
    return out


def _lazily(blocks: _Blocks, image: Any) -> Any:
    from dask.array.overlap import overlap

    sizes = [tuple(stop - start for start, stop in pairwise(edges)) for edges in blocks.edges]
    depth = {axis: blocks.margins[axis] if len(sizes[axis]) > 1 else 0 for axis in range(2)}
    with_margins = overlap(image.transpose(1, 2, 0).rechunk((*sizes, -1)), depth, boundary="none")
    return with_margins.map_blocks(
        blocks.compute,
        chunks=(*sizes, (blocks.plan.n_features,)),
        meta=np.empty((0, 0, 0), blocks.dtype),
    )


def _check_dtype(dtype: Any) -> np.dtype:
    if dtype not in ("float32", "float64", np.float32, np.float64, float):
        raise ValueError(f"dtype={dtype!r} is not known. Use 'float32' or 'float64'.")
    return np.dtype(dtype)


def _laid_out_like(scene: Scene, values: Any, names: list[str]) -> Any:
    """Give (y, x, feature) the order and the labels of the image."""
    dims = scene.dims
    if scene.is_transposed:
        values, dims = values.swapaxes(0, 1), dims[::-1]
    if scene.labelled is None:
        return values
    coords = {key: one for key, one in scene.labelled.coords.items() if set(one.dims) <= set(dims)}
    labelled = xr.DataArray(values, coords, (*dims, free_name("feature", {*dims, *coords})))
    return labelled.assign_coords({labelled.dims[-1]: names}).rename(None)


def pixel_features(
    plan: ImagePlan, scene: Scene, window: Any, dtype: Any, workers: Workers, refuses_missing: bool
) -> Any:
    """Return the features of the window around each pixel, in the last axis."""
    image = scene.values
    height, width = (check_count("window", side) for side in per_axis(window, 2))
    # From any pixel, a window of twice the image's side already covers it.
    height, width = min(height, 2 * image.shape[1] + 1), min(width, 2 * image.shape[2] + 1)
    margins = (height // 2 + holes.REACH, width // 2 + holes.REACH)
    if is_lazy(image):  # Dask takes a chunk's margin from its neighbours alone
        edges = tuple(map(_block_edges, image.chunks[1:], margins))
    else:
        edges = tuple(_block_edges([side], shortest=1) for side in image.shape[1:])
    blocks = _Blocks(plan, (height, width), _check_dtype(dtype), refuses_missing, edges, margins)
    values = _lazily(blocks, image) if is_lazy(image) else _in_memory(blocks, image, workers)
    return _laid_out_like(scene, values, [feature.name for feature in plan.list_features()])
