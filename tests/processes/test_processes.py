import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, linalg
from statsmodels.tsa.arima_process import arma_acovf

import skwave as sw
from skwave._stats.fractional import FractionalFilter, fd_acvs, fractional_sum
from skwave.filters import wavelet_filter
from skwave.processes import _simulation

STATIONARY = [
    sw.FDProcess(0.3, 2.0),
    sw.FDProcess(-0.7),
    sw.FGNProcess(0.8, 3.0),
    sw.FGNProcess(0.2),
    sw.PowerLawProcess(-0.6, 2.0),
    sw.PowerLawProcess(1.0),
    sw.ARFIMAProcess([0.5, -0.3], 0.2, [0.4], 1.5),
    sw.SpectralProcess(lambda f: f**-0.5 * np.exp(-4 * f)),
]
OTHERS = [
    sw.FDProcess(0.5),
    sw.FDProcess(1.7),
    sw.PowerLawProcess(-2.2),
    sw.ARFIMAProcess(0.5, 1),
    sw.SpectralProcess(lambda f: f**-2.0),
]


@pytest.mark.parametrize("process", STATIONARY, ids=repr)
def test_autocovariances_are_the_transform_of_the_sdf(process):
    for lag, value in enumerate(process.acvs(3)):
        area = integrate.quad(lambda f, k=lag: process.sdf(f) * np.cos(2 * np.pi * f * k), 0, 0.5)[
            0
        ]
        assert_allclose(value, 2 * area, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("process", STATIONARY + OTHERS, ids=repr)
def test_wavelet_variance_is_the_filtered_sdf(process):
    taps = wavelet_filter("d6")
    for j, value in enumerate(process.wavelet_variance("d6", 3).values, 1):
        area = integrate.quad(
            lambda f, j=j: process.sdf(f) * taps.squared_gain(f, j), 0, 0.5, limit=200
        )[0]
        assert_allclose(value, 2 * area / 2**j, rtol=1e-6)


def test_arma_agrees_with_statsmodels():
    expected = arma_acovf([1, -1.2, 0.8], [1, 0.3], 50, 2.0)
    assert_allclose(sw.ARFIMAProcess([1.2, -0.8], 0, [0.3], 2.0).acvs(49), expected, atol=1e-11)


def test_ocean_shear_wavelet_variances():
    def shear(f):
        f = 10 * f
        middle, tail = 32.768 * (128 * f / 5) ** -3.5, (8 * f / 5) ** -1.7 / 500
        return 10 * np.select([f <= 5 / 128, f <= 5 / 8], [32.768, middle], tail)

    expected = [0.0005853, 0.0009035, 0.001741, 0.007163, 0.04013, 0.2170, 0.8679, 1.179, 0.632]
    assert_allclose(sw.SpectralProcess(shear).wavelet_variance("d6", 9), expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("wavelet", "lag_one", "between", "ranges"),
    [
        (
            "haar",
            [626, 947, 1133, 1211],
            [13, 17, 14, 17, 21, 18],
            [1.48, 2.26, 2.71, 2.87, 2.93, 2.95],
        ),
        (
            "d4",
            [797, 1320, 1511, 1559],
            [9, 9, 4, 12, 11, 13],
            [1.56, 2.56, 2.93, 3.07, 3.10, 3.10],
        ),
        ("la8", [767, 1356, 1501, 1535], [6, 3, 0, 8, 3, 8], [1.59, 2.71, 3.00, 3.14, 3.16, 3.16]),
    ],
)
def test_published_decorrelation_tables(wavelet, lag_one, between, ranges):
    report = sw.FDProcess(0.45).decorrelation(wavelet, 4)
    assert_allclose(-1e4 * report.within.sel(lag=1), lag_one, atol=0.6)
    assert_allclose(100 * report.between.values[np.triu_indices(4, 1)], between, atol=0.51)
    assert_allclose(sw.FDProcess(0.4999).decorrelation(wavelet, 6).dynamic_range, ranges, atol=0.16)


def test_matrix_agrees_with_the_nonboundary_theory():
    report = sw.FDProcess(0.45).decorrelation("la8", 3, n=128)
    assert_allclose(report.matrix[20, 21], report.within.sel(level=1, lag=1))
    assert_allclose(np.abs(report.matrix[20:40, 70:90]).max(), report.between[0, 1])


def test_three_decibel_basis_of_the_ma1_process():
    expected = [(1, 0), (3, 4), *((4, n) for n in range(10, 16))]
    assert sw.ARFIMAProcess(ma=0.99).packet_basis("la8", 4) == expected


@given(st.floats(-1.4, 0.49))
def test_fractional_filter_is_the_cholesky_factor(delta):
    factor = linalg.cholesky(linalg.toeplitz(fd_acvs(delta, 40)), lower=True)
    exact = FractionalFilter(delta, 40)
    assert_allclose(exact.colour(np.eye(40)).T, factor, atol=1e-8)
    assert_allclose(exact.whiten(factor.T), np.eye(40), atol=1e-8)


@pytest.mark.parametrize("process", [STATIONARY[0], STATIONARY[2], STATIONARY[4]], ids=repr)
@pytest.mark.parametrize(("method", "error"), [("exact", 0.04), ("spectral", 0.05), ("dwt", 0.07)])
@pytest.mark.parametrize("n", [1, 37])
def test_simulated_covariances(process, method, error, n):
    x = process.simulate(n, 20_000, method, random_state=0)
    acvs = process.acvs(n - 1)
    assert_allclose(x.T @ x / len(x), linalg.toeplitz(acvs), atol=error * acvs[0])


@pytest.mark.parametrize("method", ["exact", "spectral", "dwt"])
def test_nonstationary_simulation(method):
    process = sw.FDProcess(1.2, 2.0)
    variances = sw.WaveletVariance(n_levels=5, log=False).fit_transform(
        process.simulate(1000, 400, method, 0)
    )
    assert_allclose(variances.mean(axis=0), process.wavelet_variance("la8", 5), rtol=0.05)


def test_the_fallback_is_exact_where_embedding_fails(monkeypatch):
    process = sw.ARFIMAProcess([2 * 0.999 * np.cos(0.3), -(0.999**2)])
    calls, recursion = [], _simulation.durbin_levinson
    monkeypatch.setattr(_simulation, "durbin_levinson", lambda *a: calls.append(1) or recursion(*a))
    x, acvs = process.simulate(20, 20_000, random_state=0), process.acvs(19)
    assert calls
    assert_allclose(x.T @ x / len(x), linalg.toeplitz(acvs), atol=0.04 * acvs[0])
    assert_allclose(
        (x[:, 2:] - x[:, 1:-1] * process.ar[0] - x[:, :-2] * process.ar[1]).var(), 1, rtol=0.02
    )


@pytest.mark.parametrize("delta", [-1.3, -0.5, -0.2, 0.1, 0.49, 1.2])
@pytest.mark.parametrize(("rough", "error"), [(False, 1e-7), (True, 1e-3)])
def test_fractional_sums_have_the_binomial_weights(delta, rough, error):
    lags = np.arange(1, 5001)
    response = fractional_sum(np.eye(1, 5001)[0], delta, rough)
    assert_allclose(response[1:], np.cumprod((lags - 1 + delta) / lags), rtol=error, atol=1e-15)


@pytest.mark.parametrize("delta", [-0.8, 0, 0.45, 1.6])
def test_stream_is_one_series(delta):
    process = sw.FDProcess(delta, 2.0)
    x = np.concatenate(list(process.stream(2**18, 1000, random_state=0)))
    assert_array_equal(x[:500], np.concatenate(list(process.stream(500, 7, random_state=0))))
    assert_allclose(
        sw.WaveletVariance(n_levels=5).fit(x).result_.variance,
        process.wavelet_variance("la8", 5),
        rtol=0.04,
    )


def test_stream_starts_stationary():
    first = [next(sw.FDProcess(0.47).stream(1, random_state=seed))[0] for seed in range(1000)]
    assert_allclose(np.mean(np.square(first)), sw.FDProcess(0.47).acvs(0)[0], rtol=0.13)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sw.FDProcess(0.6).acvs(3), "not stationary"),
        (lambda: sw.FDProcess(1.6).wavelet_variance("haar", 2), "Use 'd4'"),
        (lambda: sw.FDProcess(0.1, -1), "sigma2 must be above 0"),
        (lambda: sw.FDProcess(0.1).sdf(2), "sampling interval"),
        (lambda: sw.FDProcess(0.1).simulate(10**7, 10**6), "GB"),
        (lambda: sw.FDProcess(0.1).simulate(10, method="fast"), "'exact', 'dwt', 'spectral'"),
        (lambda: sw.FGNProcess(1), "below 1"),
        (lambda: sw.ARFIMAProcess(ar=1.0), "delta=1"),
        (lambda: sw.SpectralProcess(lambda f: f - 0.2), "not negative"),
    ],
)
def test_errors(call, message):
    with pytest.raises(ValueError, match=message):
        call()
