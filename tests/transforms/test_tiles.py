"""Cutting an image into tiles."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import skwave as sw


def test_tiles_map_back_onto_the_image(rng):
    image = xr.DataArray(
        rng.normal(size=(9, 14)), {"lat": np.arange(9.0)[::-1], "lon": 2.0 * np.arange(14)}
    )
    tiles = sw.cut_tiles(image, (4, 3))
    assert_array_equal(tiles[5], image[4:8, 3:6])
    expected = image.coarsen(lat=4, lon=3, boundary="trim").mean()
    xr.testing.assert_allclose(sw.tile_map(tiles, tiles.values.mean(axis=(1, 2))), expected)
    with pytest.raises(ValueError, match="larger than the image"):
        sw.cut_tiles(image, 10)


@pytest.mark.parametrize(
    "rows",
    [np.arange(8.0), -np.arange(8.0), np.arange("2000", "2008", dtype="M8[Y]").astype("M8[s]")],
)
def test_any_selection_of_tiles_keeps_the_layout_of_the_image(rows, rng):
    image = xr.DataArray(rng.normal(size=(8, 6)), {"y": rows, "x": np.arange(6)})
    tiles = sw.cut_tiles(image, 2)
    whole = sw.tile_map(tiles, np.arange(12))
    assert_array_equal(whole, np.arange(12).reshape(4, 3))
    for left_out in ([], [0, 1, 2], [3, 4, 5], [2, 5, 8, 11]):
        kept = rng.permutation(np.delete(np.arange(12), left_out))
        xr.testing.assert_equal(sw.tile_map(tiles[kept], kept), whole.where(whole.isin(kept)))


def test_values_with_their_own_centres_or_a_mask(rng):
    tiles = sw.cut_tiles(rng.normal(size=(4, 4)), 2)
    means = tiles.mean(["y", "x"])
    assert_array_equal(sw.tile_map(tiles, means[::-1]), means.values.reshape(2, 2))
    masked = np.ma.masked_equal([1, 2, 3, 4], 2)
    assert_array_equal(sw.tile_map(tiles, masked), [[1, np.nan], [3, 4]])


@pytest.mark.parametrize("stride", [1, (2, 7)])
@pytest.mark.parametrize("lazy", [False, True])
def test_tiles_with_a_stride_map_back_to_their_centres(rng, stride, lazy):
    image = xr.DataArray(rng.normal(size=(9, 20)), {"y": -np.arange(9.0), "x": np.arange(20.0)})
    tiles = sw.cut_tiles(image.chunk(6) if lazy else image, (3, 5), stride=stride)
    assert (tiles.chunks is not None) == lazy
    shuffled = tiles.compute()[rng.permutation(len(tiles))]
    down, across = np.broadcast_to(stride, 2)
    largest = image.rolling(y=3, x=5, center=True).max()[1:-1:down, 2:-2:across]
    xr.testing.assert_equal(sw.tile_map(shuffled, shuffled.max(["y", "x"])), largest)


def test_bad_strides_are_refused():
    with pytest.raises(ValueError, match="stride must be at least 1"):
        sw.cut_tiles(np.ones((8, 8)), 4, stride=0)
    with pytest.raises(ValueError, match="larger stride"):
        sw.cut_tiles(np.ones((2000, 2000)), 1000, stride=1)
