"""Time TrendRegression and LongMemory on a global monthly grid, in memory and on a Dask cluster.

    python benchmarks/global_grid.py [memory | dask]

The grid has 180 x 360 cells of 600 months, of which 29% are masked, as land is.
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd
import xarray as xr
from common import show
from distributed import Client, LocalCluster
from scipy import ndimage, signal

import skwave as sw

LAND = 0.29


def make_grid():
    """Return AR(1) anomalies with an annual cycle and a trend."""
    rng, months = np.random.default_rng(0), np.arange(600)
    values = signal.lfilter([1], [1, -0.6], rng.normal(size=(180, 360, months.size)))
    values += 3 * np.sin(2 * np.pi * months / 12) + months / 600
    height = ndimage.gaussian_filter(rng.normal(size=(180, 360)), 12, mode="wrap")
    values[height > np.quantile(height, 1 - LAND)] = np.nan
    time_labels = pd.date_range("1970", periods=months.size, freq="MS")
    return xr.DataArray(values, {"time": time_labels}, ["lat", "lon", "time"])


def seconds(estimator, grid):
    start = time.perf_counter()
    result = estimator.fit(grid).result_.compute()
    assert abs(result.analysed.mean() - (1 - LAND)) < 0.001
    return time.perf_counter() - start


if __name__ == "__main__":
    warnings.filterwarnings("ignore", category=UserWarning)  # of the masked cells
    grid, kinds, rows = make_grid(), (sw.TrendRegression, sw.LongMemory), {}
    if "dask" not in sys.argv:
        rows["in memory, n_jobs=2"] = [seconds(kind(n_jobs=2), grid) for kind in kinds]
    if "memory" not in sys.argv:
        options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
        with LocalCluster(n_workers=2, **options) as cluster, Client(cluster):
            lazy = grid.chunk(lat=5).persist()
            rows["two Dask workers"] = [seconds(kind(), lazy) for kind in kinds]
    show("Seconds", rows, [kind.__name__ for kind in kinds], 0)
