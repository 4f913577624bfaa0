import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, linalg

import skwave as sw


@given(st.floats(-0.9, 0.49), st.floats(0.01, 0.49))
def test_autocovariances_agree_with_quadrature_about_the_pole(delta, pole):
    def smooth_part(f, lag):
        gain = 4 * np.pi * np.sinc(f - pole) * np.sin(np.pi * (f + pole))
        return gain ** (-2 * delta) * np.cos(2 * np.pi * f * lag)

    acvs = sw.GegenbauerProcess(delta, pole).acvs(20)
    for lag in (0, 1, 20):
        below = integrate.quad(smooth_part, 0, pole, (lag,), weight="alg", wvar=(0, -2 * delta))
        above = integrate.quad(smooth_part, pole, 0.5, (lag,), weight="alg", wvar=(-2 * delta, 0))
        assert_allclose(acvs[lag], 2 * (below[0] + above[0]), atol=1e-6 * acvs[0])


def test_a_quarter_cycle_is_an_fd_process_on_every_other_value():
    acvs = sw.GegenbauerProcess(0.4, 0.25, 2.0).acvs(20_000)
    assert_allclose(np.abs(acvs[::2]), sw.FDProcess(0.4, 2.0).acvs(10_000), rtol=1e-9)


def test_the_sdf_is_the_definition():
    f = np.linspace(0, 0.5, 50)
    expected = 2 * np.abs(2 * np.cos(2 * np.pi * f) - 2 * np.cos(2 * np.pi * 0.1)) ** -0.6
    assert_allclose(sw.GegenbauerProcess(0.3, 0.1, 2.0).sdf(f), expected)
    assert sw.GegenbauerProcess(0.3, 0.1).sdf(0.1) == np.inf


@pytest.mark.parametrize("frequency", [0.25, 0.1234])
@pytest.mark.parametrize(("method", "error"), [("exact", 0.05), ("spectral", 0.1)])
def test_simulated_covariances(frequency, method, error):
    process = sw.GegenbauerProcess(0.3, frequency)
    x, acvs = process.simulate(32, 10_000, method, random_state=0), process.acvs(31)
    assert_allclose(x.T @ x / len(x), linalg.toeplitz(acvs), atol=error * acvs[0])


def test_packets_close_in_on_a_pole_that_lies_on_their_grid():
    process = sw.GegenbauerProcess(0.4, 1 / 8)
    assert {(4, 3), (4, 4)} <= set(process.packet_basis("la8", 4))
    assert np.isfinite(process.decorrelation().dynamic_range).all()
