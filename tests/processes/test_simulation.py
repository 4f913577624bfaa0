import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

import skwave as sw
from skwave.processes import _simulation


@pytest.mark.parametrize(
    "process",
    [sw.FDProcess(0.3, 2.0), sw.FGNProcess(0.8, 3.0), sw.PowerLawProcess(-0.6, 2.0)],
    ids=repr,
)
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
