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
