"""Oversized requests are refused before any work, under a memory cap too."""

import subprocess
import sys

import pytest

from skwave._support import limits

REQUESTS = [
    "sw.Wavestrap(n_resamples=10**9).fit(x)",
    "sw.Wavestrap(n_resamples=2).fit(x).sample(10**6)",
    "sw.WavestrapCorrelationTest(n_resamples=10**9).fit(x, x)",
    "sw.VarianceHomogeneityTest(null='monte-carlo', n_resamples=10**9).fit(x)",
    "sw.modwpt(x, n_levels=14)",
    "sw.dwt(x, n_levels=10**10)",
    "sw.MODWTTransformer().fit(x).transform(np.broadcast_to(x, (1500, x.size)))",
    "sw.WaveletCovariance().fit(x[:32000].reshape(-1, 4).repeat(8, axis=1))",
    "sw.WaveletCovariance().fit([x, x]).cross_correlation(10**9)",
    "sw.WaveletVariance().fit(pd.Series(1.0, stamps))",
    "sw.WaveletVariance(n_levels=1).partial_fit(pd.Series(1.0, stamps[:99]))"
    ".partial_fit(pd.Series(1.0, stamps[-1:]))",
    "sw.FDWaveletMLE(min_level=10**10).fit(x)",
    "sw.FDWaveletLSE(min_level=10**10, n_levels=10**11).fit(x)",
    "sw.TrendTest(min_level=10**10).fit(x)",
    "sw.TrendTest(degree=10**10).fit(x)",
    "sw.VarianceChangePoints(max_changes=10**12).fit(x)",
    "sw.WaveletVariance(n_levels=10**9).partial_fit(x)",
    "sw.WaveletPacketSpectrum(n_levels=10**9).fit(x)",
    "sw.RollingWaveletVariance(window=10**12).fit(x)",
    "sw.RollingMemory(min_level=10**10).fit(x)",
    "sw.FractionalBrownianField(0.5).simulate((2, 10**5))",
    "sw.FractionalBrownianField(0.5).wavelet_variance(n_levels=10**10)",
    "sw.StationaryField(np.equal).simulate((10**4, 10**4))",
    "sw.contaminate(x, range(1, 10**12))",
    "sw.FDProcess(0.3).simulate(10**9)",
]
# The kernel stops a request that is not refused: at the cap on memory, or on processor time.
SCRIPT = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (300, 300))
import numpy as np, pandas as pd, skwave as sw
x = np.random.default_rng(0).normal(size=2**15)
stamps = pd.to_datetime(np.append(np.arange(10**6), 1000 * 86400), unit="s")
for request in sys.argv[1:]:
    try:
        eval(request)
        print("answered:", request)
    except (ValueError, MemoryError) as error:
        print(f"{type(error).__name__}: {request}")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="others do not enforce the cap")
@pytest.mark.slow
def test_requests_under_a_cap_of_4_gb(monkeypatch):
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):  # each thread reserves memory
        monkeypatch.setenv(name, "1")
    done = subprocess.run([sys.executable, "-c", SCRIPT, *REQUESTS], capture_output=True, text=True)
    assert done.stdout.splitlines() == [f"ValueError: {r}" for r in REQUESTS], done.stderr


@pytest.mark.parametrize(
    ("membership", "file"),
    [
        ("0::/jobs/mine", "jobs/memory.max"),
        ("0::/", "memory.max"),
        ("3:cpu:/\n7:memory:/docker/1", "memory/memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_a_container(membership, file, tmp_path, monkeypatch):
    (tmp_path / "cgroup").write_text(membership)
    (tmp_path / file).parent.mkdir(exist_ok=True)
    monkeypatch.setattr(limits, "_OWN_CGROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(limits, "_CGROUP_ROOT", tmp_path)
    (tmp_path / file).write_text("max\n")
    limits.check_fits_in_memory(10**8, "This", "")
    (tmp_path / file).write_text("500000000\n")
    with pytest.raises(ValueError, match=r"0\.8 GB or more, which cannot fit in the 0\.5 GB"):
        limits.check_fits_in_memory(10**8, "This", "")
