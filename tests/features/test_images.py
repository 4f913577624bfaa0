"""The features of whole images."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage, signal, stats

import skwave as sw
from skwave.filters import wavelet_filter


def table(images, dim=(-2, -1), **options):
    features = sw.WaveletFeatures(dim=dim, **options).set_output(transform="pandas")
    return features.fit_transform(images)


def literal_derivatives(image, level):
    """Filter with whole two-dimensional kernels, and keep the outputs inside the image."""
    smooth, slope, curvature = [1 / 4, 1 / 2, 1 / 4], [-1 / 2, 0, 1 / 2], [1, -2, 1]
    by_x = np.outer([1, 4, 1], slope) / 6
    by_xx = np.outer([1, 10, 1], curvature) / 12
    stencils = [np.outer(smooth, smooth), by_x, by_x.T, by_xx, np.outer(slope, slope), by_xx.T]
    for spacing in 2 ** np.arange(level):
        spread = np.zeros((6, 2 * spacing + 1, 2 * spacing + 1))
        spread[:, ::spacing, ::spacing] = stencils
        found = [signal.correlate2d(image, stencil, "valid") for stencil in spread]
        image = found[0]
    return found


def literal_strength(image, level):
    _, x, y, xx, xy, yy = literal_derivatives(image, level)
    return np.sqrt(x**2 + y**2 + (xx**2 + yy**2) / 2 + xy**2)


def test_the_features_follow_their_definitions(rng):
    image = rng.gamma(1, size=(23, 31))
    smooth, x, y, xx, xy, yy = literal_derivatives(image, 2)
    slope, curvature, saddle = x + 1j * y, (xx + yy) / 2, (xx - yy) / 2 + 1j * xy
    strength, finer = literal_strength(image, 2), literal_strength(image, 1)
    bend = (saddle * slope.conj() ** 2).real / strength**3
    around = signal.correlate2d(finer, np.outer(*[[0.25, 0, 0.5, 0, 0.25]] * 2), "valid")
    slopes, saddles = (np.sum(z**2) / np.sum(abs(z) ** 2) for z in (slope, saddle))
    edges = np.mean(slope**2 / strength**2)
    expected = {
        "log_slope": np.log(abs(slope).mean()),
        "log_curvature_ratio": np.log(abs(curvature).mean() / abs(slope).mean()),
        "log_saddle_ratio": np.log(abs(saddle).mean() / abs(curvature).mean()),
        "slope_evenness": abs(slope).mean() / np.sqrt(np.mean(abs(slope) ** 2)),
        "curvature_evenness": abs(curvature).mean() / np.sqrt(np.mean(curvature**2)),
        "curvature_skew": np.sum(curvature * abs(curvature)) / np.sum(curvature**2),
        "spot_balance": np.mean((curvature / strength) ** 3),
        "edge_bend": bend.mean(),
        "line_likeness": np.mean(bend * curvature / strength),
        "bright_roughness": (np.average(smooth, weights=strength) - smooth.mean()) / image.std(),
        "patchiness": abs(finer[2:-2, 2:-2] - around).mean() / finer[2:-2, 2:-2].mean(),
        "slope_cos2": slopes.real,
        "slope_sin2": slopes.imag,
        "slope_coherence": abs(slopes),
        "saddle_cos4": saddles.real,
        "grid_coherence": abs(np.mean(slope**4 / strength**4)),
        "edge_cos2": edges.real,
        "edge_coherence": abs(edges),
    }
    found = {**table(image).iloc[0], **table(image, rotation_invariant=True).iloc[0]}
    at_level_2 = {name[: -len("_haar_W2")]: found[name] for name in found if name.endswith("W2")}
    assert at_level_2 == pytest.approx(expected, rel=1e-9)
    pixels = [image.mean(), np.log(image.std()), stats.skew(image, axis=None)]
    assert_allclose([found["mean"], found["log_std"], found["skewness"]], pixels)


def test_another_wavelet_takes_the_slope_of_its_own_smooth(rng):
    image = rng.normal(size=(12, 14))
    beyond_haar = np.array([-1, 2, 6, 2, -1]) / 8
    autocorrelation = np.correlate(*[wavelet_filter("d4").scaling] * 2, "full") / 2
    assert_allclose(np.convolve(beyond_haar, [0.25, 0.5, 0.25]), autocorrelation, atol=1e-12)
    smooth = signal.correlate2d(image, np.outer(beyond_haar, beyond_haar), "valid")
    _, x, y, *_ = literal_derivatives(smooth, 1)
    found = table(image, wavelet=["haar", "d4"], features="energy")
    assert_allclose(found["log_slope_d4_W1"], np.log(np.hypot(x, y).mean()))
    assert_array_equal(found.filter(like="haar"), table(image, features="energy"))


def test_channels_have_their_own_energies_and_share_the_rest(rng):
    images = rng.normal(size=(2, 24, 24, 3)).cumsum(axis=-1) * [1, 1e8, 1e-8]
    found = table(images, dim=(1, 2))
    alone = [table(images[..., channel]) for channel in range(3)]
    assert_array_equal(found["channel1__log_slope_haar_W3"], alone[1]["log_slope_haar_W3"])
    assert_allclose(found["edge_bend_haar_W1"], sum(alone)["edge_bend_haar_W1"] / 3)
    correlation = np.corrcoef(images[1, ..., 0].ravel(), images[1, ..., 2].ravel())[0, 1]
    assert_allclose(np.tanh(found["channel0__channel2__correlation"][1]), correlation, rtol=1e-5)
    assert table(rng.normal(size=(1, 8, 4, 4)), features="channels").shape == (1, 7)


def test_each_feature_has_a_name_a_family_and_a_definition(rng):
    images = xr.DataArray(
        rng.normal(size=(2, 2, 24, 24)), {"band": ["ir", "vis"]}, ["i", "band", "y", "x"]
    )
    described = sw.WaveletFeatures(dim=("y", "x")).fit(images).describe_features()
    assert described.index.is_unique
    assert described.definition.is_unique
    assert {"ir__mean", "ir__vis__correlation"} <= set(described.index)
    whole = table(images, dim=("y", "x"))
    for family, members in described.groupby("family"):
        assert table(images, dim=("y", "x"), features=family).equals(whole[members.index])


def test_rotation_invariant_features_are_those_of_the_turned_texture(rng):
    texture = np.exp(6 * ndimage.gaussian_filter(rng.normal(size=(150, 150)), (1.5, 4)))
    y, x = np.ogrid[-74.5:75, -74.5:75]
    turned = [ndimage.rotate(texture, angle, reshape=False) for angle in (0, 20, 45)]
    discs = np.where(np.hypot(y, x) < 70, [*turned, texture.T[::-1], texture[::-1]], np.nan)
    found = table(discs, rotation_invariant=True)
    change = (found - found.iloc[0]).abs()
    assert (change < 0.03).all(axis=None)
    assert (change[3:] < 1e-10).all(axis=None)
    assert np.ptp(table(discs)["slope_cos2_haar_W1"]) > 1


def awkward_images(rng):
    y, x = np.indices((24, 24))
    return np.stack(
        [
            rng.normal(size=y.shape),
            rng.random(y.shape) < 0.02,
            0.1 * x + y,
            (-1) ** (x + y),
            np.sin(np.pi * x / 2 + 1),
            0 * x + 0.3,
        ]
    )


@pytest.mark.filterwarnings("ignore:.*missing-value code")
@pytest.mark.parametrize("factor", [1e-100, 1e-20, 1e20, 1e100])
def test_features_change_only_by_their_units(rng, factor):
    images = awkward_images(rng)
    found = table(factor * images)
    found["mean"] /= factor
    found[found.filter(regex="log_std|log_slope").columns] -= np.log(factor)
    assert_allclose(found, table(images), atol=1e-9)


def test_an_offset_changes_only_the_mean(rng):
    image = rng.normal(size=(24, 24))
    assert_allclose(table(image + 1e9).iloc[:, 1:], table(image).iloc[:, 1:], atol=1e-5)


def test_values_whose_squares_overflow_are_refused(rng):
    with pytest.raises(ValueError, match="overflow float64"):
        table(1e200 * rng.normal(size=(8, 8)))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 18), st.integers(1, 18), st.sampled_from([0, 0.3, 0.9, 1]), st.integers(0, 2))
def test_any_image_gets_a_finite_row_whatever_its_batch(height, width, missing, largest):
    rng = np.random.default_rng(height * width)
    image = rng.integers(0, largest + 1, (2, height, width)).astype(float)
    image[rng.random(image.shape) < missing] = np.nan
    large, small = rng.normal(size=(2, 24, 24)), rng.normal(size=(2, 3, 3))
    fitted = sw.WaveletFeatures(dim=(-2, -1)).fit([large])
    rows = fitted.transform([large, image])
    assert np.isfinite(rows).all()
    assert_array_equal(rows[0], fitted.transform([large])[0])
    assert_array_equal(rows[1], fitted.transform([image, small])[0])


def test_a_level_that_does_not_fit_repeats_the_one_before(rng):
    row = table(rng.normal(size=(9, 9)), n_levels=3).iloc[0]
    assert row["log_slope_haar_W3"] == row["log_slope_haar_W2"] != row["log_slope_haar_W1"]
    assert table(rng.normal(size=(4, 4)), n_levels=2)["patchiness_haar_W2"][0] == 0


def test_scattered_gaps_leave_the_features_near_those_of_the_whole(rng):
    image = ndimage.gaussian_filter(rng.normal(size=(64, 64)), 1)
    gappy = np.ma.masked_array(image, rng.random(image.shape) < 0.1)
    assert_allclose(table(gappy), table(image), atol=0.1)


def test_labelled_images_in_a_list_may_differ_in_size_and_order(rng):
    coords = {"band": ["ir", "vis"], "y": np.arange(24), "x": np.arange(30)}
    image = xr.DataArray(rng.normal(size=(2, 24, 30)), coords, list(coords))
    found = table([image, image[:, 5:].transpose()], dim=("y", "x"), n_levels=2)
    assert_array_equal(found, table([image.values, image.values[:, 5:]], n_levels=2))
    assert found.columns[0] == "ir__mean"
    with pytest.raises(ValueError, match="Case 1 of X has the dimensions"):
        table([image, image[0]], dim=("y", "x"))


def test_channels_that_are_copies_always_correlate_alike(rng):
    grey = np.repeat(rng.normal(size=(8, 16, 16, 1)), 2, axis=3)
    found = sw.WaveletFeatures(features="channels", dim=(1, 2)).fit_transform(grey)
    assert np.ptp(found) == 0
