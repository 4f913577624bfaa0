"""The estimator and result bases, and the runner: blocks, threads and Dask."""
