"""The features of series are what their definitions say, by plain convolutions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skwave as sw
from skwave.filters import wavelet_filter

N = 300
X = 5 + 3 * sw.FDProcess(0.6).simulate(N, random_state=0)
SOFT = 0.02  # what a soft threshold may move a share by


@pytest.fixture(scope="module")
def row():
    return sw.WaveletFeatures().set_output(transform="pandas").fit_transform(X).iloc[0]


def filtered(x, taps, delay):
    """Convolve the reflected series, and move the output back by `delay`."""
    padded = np.pad(x, 4 * N, mode="symmetric")
    return np.convolve(padded, taps)[4 * N + delay :][: len(x)]


def unit(x):
    return x / np.sqrt(np.mean(x**2))


def band(name, level):
    """Return the coefficients, their relative slope and their envelope, at every step."""
    wavelet, scale = wavelet_filter(name), 2 ** (level - 1)
    taps, delay = wavelet.level_filter(level) / 2 ** (level / 2), wavelet.phase_shift(level)
    wave = filtered(X, taps, delay)
    earlier = delay - scale // 2
    slope = unit(filtered(X, taps, earlier + scale) - filtered(X, taps, earlier))
    return wave, slope, np.hypot(unit(wave), slope)


def pattern(signs, scale):
    taps = np.repeat([float(f"{sign}1") for sign in signs], scale)[::-1] / (8 * scale)
    return filtered(X - X.mean(), taps, 4 * scale - 1)


@pytest.mark.parametrize("name", ["haar", "d4"])
@pytest.mark.parametrize("level", [3, 4])
def test_the_statistics_of_a_band(row, name, level):
    wave, slope, envelope = band(name, level)
    signs, lag = np.sign(wave), 2 * 2 ** (level - 1)
    width = 2**level
    slower = filtered(envelope, np.repeat([1, -1], width) / (2 * width), width - 1)
    exact = {
        "log_rms": np.log(np.mean(wave**2)) / 2,
        "min": wave.min(),
        "q70": np.quantile(wave, 0.7),
        "log_modulation1": np.log(np.abs(slower).mean() + 1e-3),
        "amplitude_at_start": np.average(envelope, weights=np.maximum(149.5 - np.arange(N), 0))
        * np.sqrt(np.mean(wave**2)),
    }
    for feature, expected in exact.items():
        assert row[f"{feature}_{name}_W{level}"] == pytest.approx(expected, rel=1e-4), feature
    in_octant = (wave < 0) & (slope > 0) & (slope > -unit(wave))
    runs = "".join("+" if value > SOFT else " " for value in unit(wave)).split()
    nearly = {
        "log_spread50": np.log(np.ptp(np.quantile(wave, [0.25, 0.75]))),
        "slope_above_-0.4": np.mean(slope > -0.4),
        "envelope_above_1.3": np.mean(envelope > 1.3),
        "sign_correlation2": np.mean(signs[lag:] * signs[:-lag]),
        "phase_rising_low": np.sqrt(np.mean(envelope * in_octant)),
        "log_longest_positive_run": np.log1p(max(map(len, runs))),
    }
    for feature, expected in nearly.items():
        found = row[f"{feature}_{name}_W{level}"]
        assert found == pytest.approx(expected, abs=2 * SOFT, rel=0.05), feature


def test_thinned_levels_are_samples_of_the_whole_band(row):
    wave, _, _ = band("d4", 6)  # a scale of 32, and so every fourth value
    assert row["max_d4_W6"] == pytest.approx(wave[2::4].max(), rel=1e-6)
    expected = np.quantile(pattern("--++++--", 32)[2::4], 0.85)
    assert row["pattern--++++--_root_q85_scale32"] == pytest.approx(np.sqrt(expected), rel=2e-3)


def test_patterns_and_smooths(row):
    shapes = ["----++++", "--++++--", "--++--++", "-++--++-", "-++-+--+", "-+-++-+-", "-+-+-+-+"]
    responses = np.array([unit(pattern(signs, 2)) for signs in shapes])
    won = np.mean((responses < 0) * responses**4 / np.sum(responses**4, axis=0), axis=1)
    for signs, response, share in zip(shapes, responses, won, strict=True):
        above = row[f"pattern{signs}_above_0.5_scale2"]
        assert above == pytest.approx(np.mean(response > 0.5), abs=SOFT)
        assert row[f"pattern{signs}_wins_negative_scale2"] ** 2 == pytest.approx(share, rel=1e-4)
    spread = np.ptp(np.quantile(filtered(X, np.ones(8) / 8, 7), [0.1, 0.9]))
    assert row["smooth_log_spread80_scale8"] == pytest.approx(np.log(spread), abs=1e-3)


def test_the_statistics_of_the_whole_series(row):
    assert_allclose(row.filter(like="value_q"), np.quantile(X, np.linspace(0, 1, 9)))
    assert row["max_of_last_50"] == pytest.approx(X[150:].max())
    heights = np.linspace(X.min(), X.max(), 12)
    shares = row.filter(like="histogram") ** 2
    assert (shares.sum(), shares @ heights) == pytest.approx((1, X.mean()))
    power = np.abs(np.fft.rfft(X / X.std()) / N) ** 2
    assert np.exp(row["log_power_3"]) == pytest.approx(power[3], rel=1e-4)
    assert np.exp(row.filter(like="log_power")).sum() == pytest.approx(power[1:].sum(), rel=1e-4)


def test_a_cycle_has_its_period_at_any_length():
    features = sw.WaveletFeatures(features=["spectrum", "rhythm"]).fit(X)
    table = features.describe_features()
    rows = features.transform([np.sin(2 * np.pi * np.arange(n) / 10) for n in (300, 730)])
    for values in rows:
        found = table.assign(value=values)
        words = (
            found.filter(like="log_power", axis=0).nlargest(1, "value").definition.item().split()
        )
        assert float(words[-4]) <= 10 <= float(words[-2])
        assert np.exp(found.value["log_crossing_rate_haar_W1"]) == pytest.approx(0.2, abs=0.03)


def test_correlations_are_those_of_the_channels(rng):
    x = rng.normal(size=(3, N))
    x[2] += x[0]
    row = sw.WaveletFeatures().set_output(transform="pandas").fit_transform(x[None]).iloc[0]
    assert row["channel0__channel2__correlation"] == pytest.approx(np.corrcoef(x)[0, 2])
    a, b = np.diff(x[1]), np.diff(x[2])
    expected = a @ b / np.sqrt((a @ a) * (b @ b))
    assert row["channel1__channel2__correlation_haar_W1"] == pytest.approx(expected, abs=1e-6)
