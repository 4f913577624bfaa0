"""The default denoiser, against known signals and scikit-image."""

import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose
from skimage import data
from skimage.restoration import denoise_wavelet

import skwave as sw


def signals(*names):
    values = np.array([pywt.data.demo_signal(name, 2048) for name in names])
    return 7 * values / values.std(axis=1, keepdims=True)


def rmse(estimate, truth):
    return np.sqrt(np.nanmean((estimate - truth) ** 2, axis=-1))


def ratios(truth, rng):
    X = truth + rng.normal(size=truth.shape)
    peer = [denoise_wavelet(x, wavelet="sym4") for x in X]
    return rmse(sw.WaveletDenoiser().fit_transform(X), truth) / rmse(peer, truth)


def test_sparse_and_dense_signals(rng):
    assert ratios(signals(*3 * ["Blocks", "Bumps", "HeaviSine", "Doppler"]), rng).mean() < 0.55
    assert ratios(signals("LinChirp", "QuadChirp", "MishMash", "LoSine"), rng).max() < 1


def test_pure_noise_is_removed_and_measured(rng):
    result = sw.WaveletDenoiser().fit(3 * rng.normal(size=(10, 1000))).result_
    assert result.signal.std() < 0.5
    assert_allclose(result.noise, 3, rtol=0.15)


@pytest.mark.parametrize("noise", ["auto", "level"])
def test_coloured_noise_is_followed(noise):
    process, truth = sw.ARFIMAProcess(ar=0.6), signals("HeaviSine")[0]
    x = truth + process.simulate(2048, random_state=0)
    result = sw.WaveletDenoiser(noise=noise).fit(x).result_
    expected = np.sqrt(process.wavelet_variance(n_levels=4).values * 2 ** np.arange(1, 5))
    assert_allclose(result.noise[:4], expected, rtol=0.15)
    as_white = sw.WaveletDenoiser(noise="white").fit_transform(x)
    assert rmse(result.signal.values, truth) < 0.6 * rmse(as_white, truth)


def test_a_shift_of_the_data_shifts_the_estimate(rng):
    x, denoiser = (
        signals("Bumps")[0] + rng.normal(size=2048),
        sw.WaveletDenoiser(boundary="periodic"),
    )
    assert_allclose(denoiser.fit_transform(np.roll(x, 5)), np.roll(denoiser.transform(x), 5))


def test_a_trend_leaves_no_marks_at_the_ends(rng):
    line = np.linspace(0, 50, 777)
    assert np.abs(sw.WaveletDenoiser().fit_transform(line + rng.normal(size=777)) - line).max() < 1


def test_photographs_gain_and_colours_help_each_other(rng):
    image = data.astronaut()[30:157, 150:300] / 255
    x = image + rng.normal(0, 0.1, image.shape)
    apart, together = (
        sw.WaveletDenoiser(dim=(0, 1), channel_dim=channels).fit(x) for channels in (None, 2)
    )
    estimates = (
        denoise_wavelet(x, wavelet="sym4", channel_axis=2),
        *(denoiser.transform(x) for denoiser in (apart, together)),
    )
    gains = -np.diff([10 * np.log10(np.mean((one - image) ** 2)) for one in estimates])
    assert (gains > 1.5).all()
    assert_allclose(together.result_.noise, 0.1, rtol=0.1)


@pytest.mark.parametrize("shape", [(3000,), (70, 60)])
def test_gaps_stay_gaps_and_do_not_hide_the_noise(shape, rng):
    truth = 20 + 5 * np.sin(np.arange(shape[-1]) / 30) + np.zeros(shape)
    x = np.where(rng.random(shape) < 0.2, np.nan, truth + rng.normal(size=shape))
    denoiser = sw.WaveletDenoiser(dim=(0, 1) if len(shape) == 2 else None)
    found = denoiser.fit_transform(x)
    assert np.array_equal(np.isnan(found), np.isnan(x))
    assert_allclose(denoiser.result_.noise, 1, rtol=0.12)
    assert rmse(found.ravel(), truth.ravel()) < 0.45


def test_data_without_noise_stay_as_they_are():
    steps = np.repeat([[1.0, 4, 2], [3, 3, 3]], 100, axis=1)
    denoiser = sw.WaveletDenoiser("haar")
    assert_allclose(denoiser.fit_transform(steps), steps)
    assert "No noise was found" in str(denoiser.summary())
