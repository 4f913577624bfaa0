import gc

import matplotlib
import numpy as np
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

import skwave as sw

matplotlib.use("Agg")
settings.register_profile("quick", max_examples=30, deadline=None, derandomize=True, database=None)
# For a long search: pytest tests/_base/test_invariances.py --hypothesis-profile long
settings.register_profile("long", settings.get_profile("quick"), max_examples=1500)
settings.load_profile("quick")

# Every estimator that works series by series, at settings that suit 300 values.
ANALYSERS = {
    "variance": lambda: sw.WaveletVariance("d4", n_levels=3),
    "variance-eta1": lambda: sw.WaveletVariance("d4", n_levels=3, interval="eta1"),
    "variance-dwt": lambda: sw.WaveletVariance("d4", n_levels=3, transform_type="dwt"),
    "robust": lambda: sw.MWaveletVariance("d4", n_levels=3),
    "huber": lambda: sw.MWaveletVariance("d4", n_levels=2, efficiency=0.8),
    "hybrid": lambda: sw.MWaveletVariance("d4", n_levels=3, psi="hybrid"),
    "spectrum": lambda: sw.WaveletPacketSpectrum("d4", n_levels=2),
    "rolling": lambda: sw.RollingWaveletVariance("d4", window=20, n_levels=2),
    "denoiser": lambda: sw.WaveletDenoiser("d4", n_levels=2),
    "homogeneity": lambda: sw.VarianceHomogeneityTest(n_levels=3),
    "homogeneity-robust": lambda: sw.VarianceHomogeneityTest(n_levels=2, robust=True),
    "changes": lambda: sw.VarianceChangePoints(n_levels=2, alpha=0.3),
    "mle": lambda: sw.FDWaveletMLE(n_levels=4),
    "mle-stationary": lambda: sw.FDWaveletMLE(method="stationary", n_levels=6),
    "exact": sw.FDExactMLE,
    "lse": lambda: sw.FDWaveletLSE(n_levels=3),
    "lse-robust": lambda: sw.FDWaveletLSE(n_levels=3, robust=True),
    "process": lambda: sw.ProcessFit(sw.FDProcess(0.2), fixed="delta"),
    "rolling-memory": lambda: sw.RollingMemory(100, 25),
    "trend": lambda: sw.TrendTest(n_levels=4),
    "long-memory": sw.LongMemory,
    "trend-regression": sw.TrendRegression,
    "decorrelation": lambda: sw.DecorrelationTest("d4", n_levels=2, max_lag=2),
    "wavestrap": lambda: sw.Wavestrap(n_resamples=20, n_levels=2, random_state=0),
}


@pytest.fixture(scope="session", autouse=True)
def _quick_workers():
    """The workers share the cores, and collecting garbage need not visit the imported modules."""
    gc.freeze()
    with threadpool_limits(1):
        yield


# Other settings of estimators that are there already.
VARIANTS = {"variance-eta1", "variance-dwt", "huber", "hybrid", "mle-stationary", "lse-robust"}


@pytest.fixture(
    params=[
        pytest.param(name, marks=[pytest.mark.slow] if name in VARIANTS else [])
        for name in ANALYSERS
    ]
)
def estimator(request):
    return ANALYSERS[request.param]()


@pytest.fixture(scope="session")
def analysers():
    return ANALYSERS


@pytest.fixture
def nile():
    return sw.datasets.load_nile()


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def series():
    return sw.FDProcess(0.2).simulate(300, random_state=1)


@pytest.fixture
def grid():
    import pandas as pd
    import xarray as xr

    values = sw.FDProcess(0.2).simulate(300, 6, random_state=2).T.reshape(300, 2, 3)
    coords = {"time": pd.date_range("2000-01-01", periods=300), "lat": [5.0, 10], "lon": [1, 2, 3]}
    return xr.DataArray(values, coords, name="t2m", attrs={"units": "K"})


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
