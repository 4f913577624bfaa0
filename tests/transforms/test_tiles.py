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
