"""The wavelet variance of images."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skwave as sw


def fit(x, *args, **options):
    return sw.WaveletVariance(*args, **options).fit(x).result_


def test_flat_input_has_zero_variance_and_finite_features():
    estimator = sw.WaveletVariance("d4", dim=(-2, -1)).fit(np.full((2, 16, 16), 0.1))
    assert (estimator.result_.upper == 0).all()
    assert np.isfinite(estimator.transform(np.full((2, 16, 16), 0.1))).all()


def test_fields(rng):
    images = rng.normal(size=(3, 40, 50))
    estimator = sw.WaveletVariance(n_levels=(2, 3), dim=(-2, -1), log=False).fit(images)
    band = sw.modwt(images, "haar", 3, dim=(1, 2)).sel(band_y="W2", band_x="W3")[:, 3:, 7:]
    assert_allclose(
        estimator.result_.variance.sel(level_y=2, level_x=3), (band**2).mean(["y", "x"])
    )
    assert_allclose(estimator.transform(images), estimator.result_.variance.values.reshape(3, 6))
    assert estimator.get_feature_names_out()[2] == "variance_W1_y_W3_x"
    diagonal = sw.WaveletVariance(n_levels=2, dim=(-2, -1), diagonal=True, log=False).fit(images)
    assert_allclose(diagonal.result_.variance, estimator.transform(images)[:, [0, 4]])
    assert_allclose(diagonal.transform(images), diagonal.result_.variance)


def test_a_masked_field_uses_whole_windows(rng):
    image = rng.normal(size=(40, 50))
    masked = np.where(np.arange(50) < 30, image, np.nan)
    assert_allclose(
        fit(masked, n_levels=2, dim=(0, 1)).variance,
        fit(image[:, :30], n_levels=2, dim=(0, 1)).variance,
    )


def test_a_flat_tile_is_floored_near_the_others(rng):
    tiles = rng.normal(size=(20, 16, 16))
    tiles[0] = 2
    features = sw.WaveletVariance(n_levels=2, dim=(1, 2)).fit_transform(tiles)
    assert_allclose(features[0], features[1:].min() - np.log(10))


def only(image, height, width):
    masked = np.full(image.shape, np.nan)
    masked[3 : 3 + height, 5 : 5 + width] = image[:height, :width]
    return masked


@pytest.mark.parametrize("estimator", [sw.WaveletVariance, sw.MWaveletVariance])
def test_the_default_depth_gives_every_masked_region_features(rng, estimator):
    image = rng.normal(size=(64, 64))
    regions = np.stack([only(image, 40, 40), only(image, 15, 50), only(image, 30, 16)])
    fitted = estimator(dim=(-2, -1)).fit(regions)
    assert fitted.n_levels_ == (3, 4)  # Haar's windows are 2**level wide
    assert np.isfinite(fitted.transform(regions)).all()
    assert estimator(n_levels=(1, None), dim=(-2, -1)).fit(regions).n_levels_ == (1, 4)


def test_a_sliver_does_not_take_the_levels_from_its_batch(rng):
    image = rng.normal(size=(40, 40))
    regions = np.stack([only(image, 20, 20), only(image, 18, 30), only(image, 2, 3)])
    with pytest.warns(UserWarning, match="NaN"):
        assert sw.WaveletVariance(dim=(-2, -1)).fit(regions).n_levels_ == (4, 4)
