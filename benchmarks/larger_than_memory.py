"""Map delta over a grid several times larger than the memory of the Dask workers."""

import time

import dask.array as da
import xarray as xr
from distributed import Client, LocalCluster

import skwave as sw

if __name__ == "__main__":
    noise = da.random.default_rng(0).standard_normal((8192, 320, 320), chunks=(-1, 20, 20))
    grid = xr.DataArray(noise, dims=["time", "lat", "lon"])
    limits = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": 800_000_000}
    with (
        LocalCluster(**limits, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster),
    ):
        start = time.perf_counter()
        delta = sw.FDWaveletMLE().fit(grid).result_.compute().delta
        seconds = time.perf_counter() - start
        print(f"{grid.nbytes / 1e9:.1f} GB, two workers of 0.8 GB: {seconds:.0f} s")
        print(
            f"delta of white noise: mean {delta.mean():.4f}, standard deviation {delta.std():.4f}"
        )
