import multiprocessing
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

import skwave as sw
from skwave._base import job
from skwave._base.parallel import Workers


def run_python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code],
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_one_estimator_serves_many_threads(rng):
    batches = rng.normal(size=(16, 20, 500))
    fitted = sw.MWaveletVariance().fit(batches[0])
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(
            list(pool.map(fitted.transform, batches)), list(map(fitted.transform, batches))
        )


@pytest.mark.parametrize(
    "start", [m for m in ("fork", "spawn") if m in multiprocessing.get_all_start_methods()]
)
@pytest.mark.slow
def test_worker_processes(start, rng):
    x = rng.normal(size=(300, 1000))
    fitted = sw.WaveletVariance(n_jobs=2).fit(x)
    with multiprocessing.get_context(start).Pool(1) as pool:
        assert_array_equal(pool.apply_async(fitted.transform, (x,)).get(120), fitted.transform(x))


@pytest.mark.slow
def test_work_in_python_gets_processes(grid, monkeypatch):
    monkeypatch.setattr(job, "_WORTH_PROCESSES", 0)
    monkeypatch.setattr(job, "_SECONDS_FOR_A_BLOCK", 0.01)
    monkeypatch.setattr(Workers, "map", None)  # so threads would fail
    grid[:40, 0, 1] = np.nan
    index = np.sin(np.arange(300))
    two = sw.TrendRegression(n_jobs=2).fit(grid, exog=index).result_
    xr.testing.assert_allclose(
        two.dataset, sw.TrendRegression().fit(grid, exog=index).result_.dataset
    )


@pytest.mark.slow
def test_a_local_cluster(grid):
    options = {
        "n_workers": 1,
        "threads_per_worker": 2,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster):
        for estimator in (sw.FDWaveletMLE(), sw.VarianceHomogeneityTest()):
            lazy = estimator.fit(grid.chunk(lon=1)).result_.compute()
            xr.testing.assert_allclose(lazy.dataset, estimator.fit(grid).result_.dataset)


@pytest.mark.slow
def test_without_a_writable_cache(tmp_path, monkeypatch):
    # Permissions do not bind root, so a file stands where each cache folder would go.
    shutil.copytree(
        Path(sw.__file__).parent, tmp_path / "skwave", ignore=shutil.ignore_patterns("__pycache__")
    )
    blocked = tmp_path / "skwave" / "_kernels" / "__pycache__"
    blocked.touch()
    monkeypatch.chdir(tmp_path)
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    code = (
        "import skwave as sw; from skwave._kernels.cusum import cusum_statistics as k;"
        "test = sw.VarianceHomogeneityTest().fit(sw.datasets.load_nile());"
        "print(k.stats.cache_path, test.result_.reject.values[0])"
    )
    assert run_python(code, **homes) == "None True"


def test_import_is_light():
    code = (
        "import sys, numba.core.event as e\n"
        "with e.install_recorder('numba:compile') as r: import skwave\n"
        "print(len(r.buffer), [m for m in ('matplotlib', 'dask') if m in sys.modules])"
    )
    assert run_python(code) == "0 []"


def test_lazy_errors_surface_at_compute(grid):
    lazy = sw.FDExactMLE().fit(
        grid.where(np.arange(300)[:, None, None] != 9 + 0 * grid.values).chunk(lon=1)
    )
    with pytest.raises(ValueError, match="2000-01-10"):
        lazy.result_.compute()
