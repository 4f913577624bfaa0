"""Map an analysis over a batch: blocks, threads, gaps and Dask."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from skwave._base.analysis import Analysis, Output
from skwave._base.parallel import count_threads, thread_map
from skwave._input.batch import Batch
from skwave._input.time_axis import TimeAxis
from skwave._input.values import is_lazy, screen
from skwave._support.checks import check_flag
from skwave._support.limits import check_fits_in_memory
from skwave._support.warning import warn
from skwave._types import Array

COUNTS = {
    "n_observations": Output("observed values", kind="count"),
    "n_missing": Output("missing values between the first and the last", kind="count"),
    "analysed": Output("whether the series could be analysed", kind="flag"),
}
_BLOCK = 2**18  # values: large enough to hide Python, small enough for the cache


def refuse_gaps(rows: Array, axes: tuple[TimeAxis, ...], gaps: str, method: str) -> None:
    """Raise if `rows` have missing values that the policy `gaps` does not allow."""
    missing = np.isnan(rows).reshape(rows.shape[0], -1)
    if gaps == "trim":
        started = np.logical_or.accumulate(~missing, axis=1)
        missing &= started & np.logical_or.accumulate(~missing[:, ::-1], axis=1)[:, ::-1]
    elif gaps == "refuse":
        missing[missing.all(axis=1)] = False
    if gaps == "use" or not missing.any():
        return
    series, *first = np.unravel_index(missing.argmax(), rows.shape)
    where = ", ".join(axis.describe(int(i)) for axis, i in zip(axes, first, strict=True))
    where += f" of series number {series}" * (rows.shape[0] > 1)
    remedy = (
        'Pass nan_policy="omit" to use the values around them.'
        if gaps == "raise"
        else f"{method} cannot use gaps: take a stretch without any, or fill them yourself. The "
        "wavelet variance and the wavelet memory estimators take gaps as they are."
    )
    raise ValueError(
        f"X has {missing.sum():,} missing value(s) (NaN), the first at {where}. {remedy}"
    )


@dataclass(frozen=True)
class _Job:
    """An analysis without its data, small enough to send to a Dask worker."""

    analysis: Analysis
    shapes: Mapping[str, tuple[int, ...]]
    axes: tuple[TimeAxis, ...]
    dtype: np.dtype
    method: str

    def blank(self, n: int) -> dict[str, Array]:
        """Return the outputs of series that were not analysed."""
        empty = {"count": (0, np.int64), "flag": (False, bool)}
        outputs = {**self.analysis.outputs, **COUNTS}
        return {
            name: np.full((n, *self.shapes[name]), *empty.get(output.kind, (np.nan, self.dtype)))
            for name, output in outputs.items()
        }

    def call(self, x: Array, index: Array) -> Mapping[str, Array]:
        x = np.require(x, None if self.analysis.row_by_row else np.float64, ["C", "W", "A", "E"])
        return (
            self.analysis.function(x, index) if self.analysis.indexed else self.analysis.function(x)
        )

    def block(self, x: Array, index: Array, has_missing: bool) -> dict[str, Array]:
        """Analyse the series of a block that can be, each without its missing ends."""
        flat = x.reshape(x.shape[0], -1)
        n, size = flat.shape
        observed, start, stop = np.full(n, size), np.zeros(n, int), np.full(n, size)
        if has_missing:
            observed, *ends = _extent(flat)
            start, stop = ends if x.ndim == 2 else (start, stop)  # a field keeps its edges
        usable = observed >= self.analysis.min_length
        if self.analysis.needs_variation:
            usable &= varies(flat)
        counts = {
            "n_observations": observed,
            "n_missing": stop - start - observed,
            "analysed": usable,
        }
        if usable.all() and (stop - start == size).all():
            return {**self.call(x, index), **counts}
        outputs = self.blank(n)
        for first, last in np.unique(np.column_stack([start, stop])[usable], axis=0):
            group = np.flatnonzero(usable & (start == first) & (stop == last))
            part = self.call(x[group, first:last] if x.ndim == 2 else x[group], index[group])
            for name, output in self.analysis.outputs.items():
                if last - first < size and output.dims[-1:] == (self.axes[0].name,):
                    outputs[name][group, ..., first:last] = part[name]
                else:
                    outputs[name][group] = (
                        part[name] + first if output.kind == "time" else part[name]
                    )
        return {**outputs, **counts}

    def rows(
        self, x: Array, index: Array, has_missing: bool, n_jobs: int | None, progress: bool
    ) -> dict[str, Array]:
        """Analyse rows in memory, block by block."""
        if has_missing:
            refuse_gaps(x, self.axes, self.analysis.gaps, self.method)
        n, n_threads = x.shape[0], count_threads(n_jobs)
        size = 1 if self.analysis.costly else max(_BLOCK // math.prod(x.shape[1:]), 1)
        if self.analysis.row_by_row and not (has_missing or progress) and x.flags.carray:
            size = n if n_threads == 1 else max(size, -(-n // (4 * n_threads)))
        if size >= n and not progress:
            return self.block(x, index, has_missing)
        outputs = self.blank(n)

        def fill(start: int) -> None:
            part = slice(start, start + size)
            found = self.block(x[part], index[part], has_missing)
            for name, values in outputs.items():
                values[part] = found[name]

        thread_map(fill, range(0, n, size), n_jobs, progress)
        return outputs

    def chunk(self, x: Array, index: Array) -> tuple[Array, ...]:
        """Analyse one Dask chunk."""
        rows = x.reshape(-1, *x.shape[index.ndim :])
        found = self.rows(rows, index.ravel(), screen(rows), None, False)
        return tuple(
            found[name].astype(blank.dtype, copy=False).reshape(index.shape + self.shapes[name])
            for name, blank in self.blank(0).items()
        )


def _extent(rows: Array) -> tuple[Array, Array, Array]:
    """Return how many values each row has, where they start and where they stop."""
    seen = ~np.isnan(rows)
    return seen.sum(axis=1), seen.argmax(axis=1), rows.shape[1] - seen[:, ::-1].argmax(axis=1)


def varies(rows: Array) -> Array:
    """Tell which rows have two different values."""
    differ = np.abs(rows[:, 0] - rows[:, -1]) > 0
    unsure = rows[~differ]
    differ[~differ] = np.fmax.reduce(unsure, axis=1) > np.fmin.reduce(unsure, axis=1)
    return differ


def count_values(rows: Array) -> dict[str, Array]:
    """Return `COUNTS` for an estimator that takes all its series at once."""
    observed, start, stop = _extent(rows)
    return {
        "n_observations": observed,
        "n_missing": stop - start - observed,
        "analysed": varies(rows),
    }


def run(
    analysis: Analysis,
    batch: Batch,
    method: str,
    n_jobs: int | None = None,
    progress: bool = False,
    sizes: Mapping[str, int] | None = None,
) -> dict[str, Any]:
    """Return each output and each of `COUNTS`, with the batch's shape in front.

    `method` names the caller in errors. `sizes` gives the dimensions without a coordinate.
    """
    count_threads(n_jobs)
    check_flag("progress", progress)
    sizes = dict(sizes or {})
    for coord in analysis.coords.values():
        sizes.update({str(dim): size for dim, size in coord.sizes.items()})
    outputs = {**analysis.outputs, **COUNTS}
    shapes = {name: tuple(sizes[dim] for dim in output.dims) for name, output in outputs.items()}
    dtype = batch.values.dtype if analysis.keeps_dtype else np.dtype(float)
    job = _Job(analysis, shapes, batch.axes, dtype, method)
    if is_lazy(batch.values):
        return _run_lazily(job, batch, sizes)
    total = batch.n_series * sum(math.prod(shape) for shape in shapes.values())
    remedy = "Ask for less, or pass X in pieces or backed by Dask."
    check_fits_in_memory(total, f"The output of {method}", remedy, dtype.itemsize)
    rows = batch.values.reshape(-1, *batch.values.shape[len(batch.dims) :])
    found = job.rows(rows, np.arange(batch.n_series), batch.has_missing, n_jobs, progress)
    return {name: found[name].reshape(batch.shape + shape) for name, shape in shapes.items()}


def _run_lazily(job: _Job, batch: Batch, sizes: Mapping[str, int]) -> dict[str, Any]:
    import dask.array as da

    values, n_dims = batch.values, len(batch.dims)
    if any(count > 1 for count in values.numblocks[n_dims:]):
        values = values.rechunk(("auto",) * n_dims + (-1,) * len(batch.axes))
    index = da.from_array(np.arange(batch.n_series).reshape(batch.shape), values.chunks[:n_dims])
    symbols = {dim: f"out{number}" for number, dim in enumerate(sizes)}
    outputs = {**job.analysis.outputs, **COUNTS}
    results = ",".join(f"({','.join(symbols[d] for d in out.dims)})" for out in outputs.values())
    arrays = da.apply_gufunc(
        job.chunk,
        f"({'y,x' if batch.is_field else 'time'}),()->{results}",
        values,
        index,
        output_dtypes=[blank.dtype for blank in job.blank(0).values()],
        output_sizes={symbols[dim]: size for dim, size in sizes.items()},
    )
    return dict(zip(outputs, arrays, strict=True))


def unanalysed_message(analysed: Array) -> str:
    """Say how many series of a batch give NaN."""
    return (
        f"{(~analysed).sum():,} of {analysed.size:,} series cannot be analysed (all missing, too "
        "short, or constant where the method needs variation) and give NaN."
    )


def check_lone_series(analysed: Any, analysis: Analysis, method: str) -> None:
    """Raise if the input was one series, and it could not be analysed."""
    if analysed.ndim == 0 and not is_lazy(analysed) and not analysed:
        varying = analysis.needs_variation
        raise ValueError(
            f"X is {'constant, or ' * varying}too short without its gaps. {method} needs at "
            f"least {analysis.min_length} observed values{' that vary' * varying}."
        )


def run_single(
    analysis: Analysis,
    batch: Batch,
    method: str,
    sizes: Mapping[str, int],
    n_jobs: int | None = None,
    progress: bool = False,
) -> Any:
    """Run an analysis whose one output is ``values``, and report series that give NaN."""
    found = run(analysis, batch, method, n_jobs, progress, sizes)
    check_lone_series(found["analysed"], analysis, method)
    if not is_lazy(found["analysed"]):
        messages = [unanalysed_message(found["analysed"])] * (not found["analysed"].all())
        for name, alert in analysis.alerts.items():
            if found[name].any():
                messages.append(
                    alert.format(f" in {found[name].sum():,} of {batch.n_series:,} series")
                )
        if messages:
            warn(" ".join(messages))
    return found["values"]
