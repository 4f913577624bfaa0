import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.signal.windows import dpss

import skwave as sw
from skwave._stats.intervals import chi2_bounds
from skwave.filters import wavelet_filter


def fit(x, *args, **options):
    return sw.WaveletVariance(*args, **options).fit(x).result_


def test_nile_reference_values(nile):
    result = fit(nile, "haar", n_levels=4, interval="eta3")
    assert_allclose(result.variance, [1672.8943, 1285.2235, 968.4753, 759.3890], atol=1e-4)
    assert_allclose([result.lower[0], result.upper[0]], [1444.6508, 1960.1577], atol=1e-4)


def test_haar_is_half_the_allan_variance(series):
    means = np.convolve(series, np.ones(4) / 4, "valid")
    assert_allclose(fit(series, "haar").variance[2], np.mean((means[4:] - means[:-4]) ** 2) / 4)


def test_intervals_follow_their_formulas(series):
    w = sw.modwt(series, "d4", 2).sel(band="W2").values[9:]
    m, variance = w.size, np.mean(w**2)
    acvs = np.correlate(w, w, "full")[m - 1 :] / m
    a = acvs[0] ** 2 / 2 + (acvs[1:] ** 2).sum()
    eta = m * variance**2 / a
    tapers = dpss(m, 4, 5)
    sums, projections = tapers.sum(axis=1), tapers @ w**2
    spread = ((projections - sums * (projections @ sums) / (sums @ sums)) ** 2).sum() / 4
    upper = {name: fit(series, "d4", interval=name).upper[1] for name in ("eta1", "gaussian")}
    assert_allclose(upper["eta1"], eta * variance / stats.chi2.ppf(0.025, eta))
    assert_allclose(upper["gaussian"], variance + 1.959964 * np.sqrt(2 * a / m), rtol=1e-6)
    assert_allclose(
        fit(series, "d4", interval="multitaper").dof[1],
        2 * m * variance**2 / spread,
    )


@given(st.floats(0, 16), st.sampled_from([0.5, 0.05, 1e-3, 1e-8]))
def test_chi_square_bounds(log_dof, alpha):
    dof = np.exp([log_dof])
    expected = dof / stats.chi2.isf(alpha / 2, dof), dof / stats.chi2.ppf(alpha / 2, dof)
    assert_allclose(chi2_bounds(np.ones(1), dof, np.array([np.inf]), alpha), expected, rtol=2e-7)


@pytest.mark.parametrize("kind", ["modwt", "dwt"])
@pytest.mark.parametrize("boundary", ["periodic", "reflection"])
def test_biased_estimates_add_up_to_the_sample_variance(kind, boundary, series):
    x = series[:256]
    result = fit(x, "haar", biased=True, boundary=boundary, transform_type=kind)
    assert_allclose(
        result.variance.sum(),
        x.var(),
        rtol=1e-12 if boundary == "periodic" or kind == "dwt" else 0.05,
    )


def test_dwt_estimator(series):
    w = sw.dwt(series, n_levels=2).sel(band="W2")
    assert_allclose(
        fit(series, transform_type="dwt").variance[1], (w[~w.is_boundary.values] ** 2).mean() / 4
    )


@pytest.mark.parametrize(
    "process",
    [sw.ARFIMAProcess(ar=-0.9), sw.FDProcess(1.2), sw.ARFIMAProcess([1.65, -0.96])],
    ids=repr,
)
def test_default_interval_covers(process):
    result, truth = (
        fit(process.simulate(1024, 1500, random_state=0), n_levels=5),
        process.wavelet_variance("la8", 5),
    )
    assert_allclose(
        ((result.lower < truth) & (truth < result.upper)).mean("series"), 0.955, atol=0.027
    )


@given(st.integers(2, 300), st.sampled_from(["auto", "eta1", "eta3", "multitaper"]))
def test_bounds_are_positive_and_hold_the_estimate(n, interval):
    result = fit(np.random.default_rng(n).standard_cauchy(n), "haar", interval=interval)
    assert (
        (result.lower > 0) & (result.lower < result.variance) & (result.variance < result.upper)
    ).all()
    assert np.isfinite(result.upper).all()


def test_float32_is_summed_in_float64(rng):
    x = (1000 + rng.normal(size=200_000)).astype("float32")
    estimator = sw.WaveletVariance(n_levels=3).fit(x.astype(float))
    assert_allclose(estimator.transform(x)[0], np.log(estimator.result_.variance), rtol=1e-12)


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


def test_gappy_estimator_is_the_semivariogram_formula(series, rng):
    x = np.where(rng.random(300) < 0.2, np.nan, series)
    x[[0, -1]] = 0
    h = wavelet_filter("haar").level_filter(4) / 4
    windows = np.lib.stride_tricks.sliding_window_view(x, 16)[:, ::-1]
    expected = -h @ np.nanmean((windows[:, :, None] - windows[:, None]) ** 2, axis=0) @ h / 2
    estimator = sw.WaveletVariance("haar", n_levels=4, log=False).fit(x)
    assert_allclose([estimator.result_.variance[3], estimator.transform(x)[0, 3]], expected)


def test_gappy_estimator_is_unbiased_and_covers(rng):
    process = sw.FDProcess(0.45)
    x = np.where(
        rng.random((1000, 1024)) < 0.1, np.nan, process.simulate(1024, 1000, random_state=0)
    )
    result, truth = fit(x, "haar", n_levels=6), process.wavelet_variance("haar", 6)
    assert_allclose(result.variance.mean("series"), truth, rtol=0.03)
    assert (((result.lower < truth) & (truth < result.upper)).mean("series") > 0.9).all()


def test_a_level_too_costly_with_gaps_is_refused(rng):
    x = np.where(rng.random(20_000) < 0.1, np.nan, rng.normal(size=20_000))
    with pytest.raises(ValueError, match="Use n_levels=9 or less"):
        fit(x, n_levels=11)


@given(st.lists(st.integers(1, 299), max_size=8, unique=True), st.sampled_from(["modwt", "dwt"]))
def test_partial_fit_equals_fit(cuts, kind):
    x = np.random.default_rng(0).normal(size=(2, 300)).cumsum(axis=1)
    x[0, 100] = x[1, :3] = np.nan
    streamed = sw.WaveletVariance("d4", n_levels=4, transform_type=kind, interval="eta3", dim=-1)
    for chunk in np.split(x, sorted(cuts), axis=1):
        streamed.partial_fit(chunk)
    whole = fit(x, **streamed.get_params())
    for name in ("variance", "upper", "n_coefficients", "n_missing"):
        assert_allclose(streamed.result_.dataset[name], whole.dataset[name])


def test_partial_fit_follows_time_labels(series):
    x = pd.Series(series, pd.date_range("2000", periods=300, freq="6h")).drop(
        pd.Timestamp("2000-01-26")
    )
    streamed = (
        sw.WaveletVariance(n_levels=2)
        .partial_fit(x[:100])
        .partial_fit(x[100:101])
        .partial_fit(x[101:])
    )
    assert_allclose(streamed.result_.variance, fit(x, n_levels=2).variance)
    assert_array_equal(streamed.result_.scale, [6, 12])
    assert streamed.result_.n_missing == 1
    with pytest.raises(ValueError, match="in order"):
        streamed.partial_fit(x[-5:])


def test_partial_fit_refuses_other_series(series):
    table = pd.DataFrame({"a": series, "b": 9 * series}, pd.date_range("2000", periods=300))
    with pytest.raises(ValueError, match="same order"):
        sw.WaveletVariance(n_levels=2).partial_fit(table[:100]).partial_fit(table[100:][["b", "a"]])


def test_a_flat_tile_is_floored_near_the_others(rng):
    tiles = rng.normal(size=(20, 16, 16))
    tiles[0] = 2
    features = sw.WaveletVariance(n_levels=2, dim=(1, 2)).fit_transform(tiles)
    assert_allclose(features[0], features[1:].min() - np.log(10))


def test_streamed_intervals_cover_in_constant_memory(rng):
    import pickle

    streamed, sizes = sw.WaveletVariance("haar", n_levels=3), set()
    for _ in range(8):
        sizes.add(len(pickle.dumps(streamed.partial_fit(rng.normal(size=(600, 500))))) // 1000)
    result, truth = streamed.result_, 0.5 ** np.arange(1, 4)
    assert_allclose(
        ((result.lower < truth) & (truth < result.upper)).mean("series"), 0.95, atol=0.03
    )
    assert len(sizes) == 1
