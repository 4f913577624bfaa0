"""Gaussian fields have the covariances that they claim."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import skwave as sw

N_FIELDS, SHAPE = 8000, (3, 5)
Y, X = np.indices(SHAPE).reshape(2, -1)
DY, DX = Y[:, None] - Y, X[:, None] - X


def slanted(dy, dx):
    return 2 * np.exp(-np.hypot(dy - dx, (dy + dx) / 3) / 2)


def far_reaching(dy, dx):  # no small torus holds it
    return np.exp(-((dy / 9) ** 2) - (dx / 20) ** 2)


def assert_covariances(fields, expected):
    pixels, variances = fields.reshape(N_FIELDS, -1), np.diag(expected)
    errors = np.sqrt((np.outer(variances, variances) + expected**2) / N_FIELDS)
    assert (np.abs(pixels.T @ pixels / N_FIELDS - expected) <= 4 * errors).all()


@pytest.mark.parametrize("covariance", [slanted, far_reaching])
def test_stationary_fields(covariance):
    fields = sw.StationaryField(covariance).simulate(SHAPE, N_FIELDS, random_state=0)
    assert_covariances(fields, covariance(DY, DX))


@pytest.mark.parametrize("hurst", [0.1, 0.75, 0.95])
def test_brownian_fields(hurst):
    variogram = 3 * np.hypot(DY, DX) ** (2 * hurst)
    fields = sw.FractionalBrownianField(hurst, 3).simulate(SHAPE, N_FIELDS, random_state=0)
    assert_covariances(fields, (variogram[0] + variogram[:, :1] - variogram) / 2)


def test_a_separable_field_has_the_products_of_its_factors_wavelet_variances():
    field = sw.StationaryField(lambda dy, dx: 0.8 ** abs(dy) * 0.3 ** abs(dx))
    down, across = (
        sw.ARFIMAProcess(ar=phi, sigma2=1 - phi**2).wavelet_variance("d4", 3) for phi in (0.8, 0.3)
    )
    assert_allclose(field.wavelet_variance("d4", 3), np.outer(down, across))


def test_estimates_average_to_the_exact_wavelet_variances():
    field = sw.FractionalBrownianField(0.8)
    images = field.simulate((21, 34), 200, random_state=0)
    found = sw.WaveletVariance("d4", n_levels=2, dim=(1, 2)).fit(images).result_.variance
    exact = field.wavelet_variance("d4", 2)
    assert found.dims[1:] == exact.dims
    assert_allclose(found.values.mean(axis=0), exact, rtol=0.05)


@pytest.mark.parametrize("field", [sw.StationaryField(slanted), sw.FractionalBrownianField(0.4)])
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (40, 2)])
def test_any_shape_and_a_seed(field, shape):
    first, second = (field.simulate(shape, random_state=1) for _ in range(2))
    assert first.shape == shape
    assert_array_equal(first, second)


@pytest.mark.parametrize(
    ("covariance", "message"),
    [
        (lambda dy, dx: 1.0, "for each lag"),
        (lambda dy, dx: np.where(dx == 2, np.nan, 1), "nan at dy=0, dx=2"),
        (np.hypot, "largest at lag zero"),
        (lambda dy, dx: 0.5 ** np.hypot(dy, dx) * (dx >= 0), "either sign"),
        (lambda dy, dx: np.hypot(dy, dx) < 2, "not positive definite"),
    ],
)
def test_what_is_no_covariance_is_refused(covariance, message):
    with pytest.raises(ValueError, match=message):
        sw.StationaryField(covariance).simulate(SHAPE)


def test_bad_arguments():
    with pytest.raises(TypeError, match="shape must be a pair"):
        sw.FractionalBrownianField(0.5).simulate(64)
    with pytest.raises(ValueError, match="hurst"):
        sw.FractionalBrownianField(1)
