"""Apply a job to series that are backed by Dask, as one lazy graph."""

from functools import partial
from typing import Any

import numpy as np

from skwave._base.job import Job
from skwave._base.parallel import Workers
from skwave._input.batch import Batch
from skwave._input.screening import screen
from skwave._types import Array


def _run_chunk(job: Job, x: Array, numbers: Array) -> tuple[Array, ...]:
    rows = x.reshape(-1, *x.shape[numbers.ndim :])
    found = job.run(rows, numbers.ravel(), screen(rows), Workers())
    return tuple(
        found[name].astype(slot.dtype, copy=False).reshape(numbers.shape + slot.shape)
        for name, slot in job.slots.items()
    )


def _whole_series(batch: Batch) -> Any:
    """Return the values with each series in one chunk."""
    values, n_dims = batch.values, len(batch.dims)
    if all(count == 1 for count in values.numblocks[n_dims:]):
        return values
    return values.rechunk(("auto",) * n_dims + (-1,) * len(batch.axes))


def run_lazily(job: Job, batch: Batch) -> dict[str, Any]:
    """Return a Dask array for each output. Computing them together reads the data once."""
    import dask.array as da

    values = _whole_series(batch)
    numbers = np.arange(batch.n_series).reshape(batch.shape)
    sizes: dict[str, int] = {}
    results = []
    for number, slot in enumerate(job.slots.values()):
        dims = {f"out{number}_{axis}": size for axis, size in enumerate(slot.shape)}
        sizes |= dims
        results.append(f"({','.join(dims)})")
    core = ",".join(f"axis{number}" for number in range(len(batch.axes)))
    arrays = da.apply_gufunc(
        partial(_run_chunk, job),
        f"({core}),()->{','.join(results)}",
        values,
        da.from_array(numbers, values.chunks[: numbers.ndim]),
        output_dtypes=[slot.dtype for slot in job.slots.values()],
        output_sizes=sizes,
    )
    return dict(zip(job.slots, arrays, strict=True))
