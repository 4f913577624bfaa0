"""The features of the regions of an image, and of the window around each pixel."""

import pickle

import dask.array as da
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from skimage.measure import regionprops_table

import skwave as sw
from skwave.features._images import pixels


@pytest.fixture
def image(rng):
    return rng.normal(size=(30, 41))


@pytest.fixture
def fitted(image):
    return sw.WaveletFeatures(dim=(-2, -1)).fit(image)


@pytest.fixture
def labels():
    y, x = np.indices((30, 41))
    labels = np.where(np.hypot(y - 15, x - 26) < 13, 7, 0)
    labels[:18, :12], labels[29, 0], labels[25, 2:9] = 2, 40, 3
    return labels


def test_a_region_is_described_by_its_own_pixels(fitted, image, labels):
    rows = fitted.transform_regions(image, labels)
    peer = regionprops_table(labels, image, ["label", "intensity_mean"])
    assert_array_equal(rows.index, peer["label"])
    assert_allclose(rows["mean"], peer["intensity_mean"])
    assert_array_equal(rows.columns, fitted.get_feature_names_out())
    assert np.isfinite(rows.to_numpy()).all()
    assert_array_equal(rows.loc[[2]], fitted.transform(image[:18, :12]))
    assert_array_equal(rows.loc[[7]], fitted.transform(np.where(labels == 7, image, np.nan)))
    changed = fitted.transform_regions(np.where(labels == 7, image, 1e6 * image), labels)
    assert_array_equal(changed.loc[7], rows.loc[7])


def test_labels_may_be_huge_float_or_masked(fitted, image, labels):
    rows = fitted.transform_regions(image, labels)
    floats = np.where(labels, labels, np.nan)
    for other in (labels * 10**15, floats, np.ma.masked_equal(labels + 1, 1), labels * 2 - 1):
        assert_array_equal(fitted.transform_regions(image, other), rows)
    assert fitted.transform_regions(image, 0 * labels).shape == (0, rows.shape[1])


def test_labelled_input_is_paired_by_name(rng, labels):
    coords = {"y": np.arange(30.0), "x": np.arange(41.0), "band": ["ir", "vis"]}
    image = xr.DataArray(rng.normal(size=(30, 41, 2)), coords, list(coords))
    tiles = sw.cut_tiles(image, 15, dim=("y", "x"))
    fitted = sw.WaveletFeatures(dim=("y", "x"), channel_dim="band").fit(tiles)
    turned = image.sel(band=["vis", "ir"]).transpose("band", "x", "y")
    flipped = xr.DataArray(labels, image.isel(band=0).coords, ("y", "x"))[::-1]
    rows = fitted.transform_regions(image.values, labels)
    assert fitted.transform_regions(turned.chunk(), flipped).equals(rows)
    assert fitted.transform_regions(turned, labels.T).equals(rows)
    maps = fitted.transform_pixels(turned, 15)
    assert maps.dims == ("x", "y", "feature")
    at_centres = maps.sel(y=tiles.tile_y, x=tiles.tile_x)
    assert_allclose(at_centres, fitted.transform(tiles), atol=1e-5)
    with pytest.raises(ValueError, match="different coordinates along 'y'"):
        fitted.transform_regions(image, flipped.assign_coords(y=flipped.y + 0.5))


@pytest.mark.parametrize("window", [(1, 1), (5, 16), (16, 17), (999, 7)])
def test_a_pixel_has_the_features_of_its_window(fitted, image, window):
    image[12:, 20:] = 0.1
    image[0, 40] = 1e12
    maps = fitted.transform_pixels(image, window, dtype="float64")
    for pixel in [(0, 0), (3, 38), (10, 11), (15, 19), (29, 40), (22, 30)]:
        box = [
            slice(max(i - n // 2, 0), i + (n + 1) // 2) for i, n in zip(pixel, window, strict=True)
        ]
        assert_allclose(maps[pixel], fitted.transform(image[tuple(box)])[0], rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("chunks", [(15, 14), (4, 40)])
def test_pixels_do_not_depend_on_chunks_or_threads(fitted, image, rng, chunks, monkeypatch):
    image[rng.random(image.shape) < 0.1] = image[:9, :9] = np.nan
    whole = fitted.transform_pixels(image, 16)
    assert whole.dtype == np.float32
    assert np.isfinite(whole).all()
    lazy = fitted.transform_pixels(da.from_array(image, chunks), 16)
    assert lazy.npartitions > 1
    assert_array_equal(pickle.loads(pickle.dumps(lazy)), whole)
    monkeypatch.setattr(pixels, "_BLOCK", 20)
    assert_array_equal(fitted.set_params(n_jobs=2).transform_pixels(image, 16), whole)


def test_a_lazy_image_is_not_read(fitted):
    def unreadable(block):
        raise AssertionError("computed")

    scene = da.zeros((40_000, 40_000), chunks=4000).map_blocks(unreadable, meta=np.empty((0, 0)))
    assert fitted.transform_pixels(scene, 65).shape == (40_000, 40_000, 36)


def test_the_default_features_of_a_large_scene_leave_room_in_4_gb(fitted, image):
    assert 4096**2 * fitted.transform_pixels(image, 3)[0, 0].nbytes < 2.5e9


def test_bad_requests_are_refused(fitted, image, labels):
    with pytest.raises(ValueError, match="window must be at least 1"):
        fitted.transform_pixels(image, 0)
    with pytest.raises(ValueError, match="dtype='int8'"):
        fitted.transform_pixels(image, 5, dtype="int8")
    with pytest.raises(ValueError, match="Pass dtype='float64'"):
        fitted.transform_pixels(1e100 * image, 5)
    with pytest.raises(ValueError, match=r"one image with 1 channel.*\(3, 30, 41\)"):
        fitted.transform_pixels(np.stack([image] * 3), 5)
    with pytest.raises(ValueError, match="one value for each pixel"):
        fitted.transform_regions(image, labels.T)
    with pytest.raises(TypeError, match="whole numbers"):
        fitted.transform_regions(image, labels / 3)
    with pytest.raises(ValueError, match="fit saw series"):
        sw.WaveletFeatures().fit(image).transform_pixels(image, 5)
    strict, gappy = fitted.set_params(nan_policy="raise"), da.where(labels, image, np.nan)
    with pytest.raises(ValueError, match="missing value"):
        strict.transform_pixels(gappy, 5).compute()
    with pytest.raises(ValueError, match="missing value"):
        strict.transform_regions(gappy, labels)
