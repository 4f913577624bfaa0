"""Run an analysis on a batch: in memory, jointly or lazily."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from skwave._base.analysis import Analysis, Dimension, Needs, Output, Place, Role, Work
from skwave._base.gaps import extent, varies
from skwave._base.job import COUNTS, Job, Slot, counts
from skwave._base.lazy import run_lazily
from skwave._base.parallel import Workers
from skwave._input.batch import Batch
from skwave._input.values import is_lazy
from skwave._support.limits import check_fits_in_memory
from skwave._support.warning import warn
from skwave._types import Array

_DTYPES = {"float": np.float64, "time": np.float64, "count": np.int64, "flag": np.bool_}


@dataclass(frozen=True)
class Caller:
    """Who runs an analysis: its name for messages, and its shared parameters."""

    name: str
    workers: Workers = field(default_factory=Workers)
    refuses_missing: bool = False


def all_outputs(analysis: Analysis) -> dict[str, Output]:
    """Return the declared outputs, and the counts that the runner adds."""
    if not tells_series_apart(analysis):
        return {**analysis.outputs, **COUNTS}
    by_series = {name: replace(count, dims=(Role.SERIES,)) for name, count in COUNTS.items()}
    return {**analysis.outputs, **by_series}


def tells_series_apart(analysis: Analysis) -> bool:
    """Tell whether a joint analysis has outputs for each series, not only for the group."""
    return any(Role.SERIES in output.dims for output in analysis.outputs.values())


def case_dims(analysis: Analysis, batch: Batch) -> tuple[str, ...]:
    """Return the dimensions along which a joint analysis is repeated."""
    return batch.dims[:-1] if tells_series_apart(analysis) else ()


def _size(dim: Dimension | Role, batch: Batch) -> int:
    if isinstance(dim, Dimension):
        return dim.size
    if dim is Role.ROWS:
        return batch.axes[0].size
    return batch.axis.size if dim is Role.TIME else math.prod(batch.shape[-1:])


def _slot(output: Output, batch: Batch) -> Slot:
    return Slot(
        shape=tuple(_size(dim, batch) for dim in output.dims),
        dtype=np.dtype(_DTYPES.get(output.kind, batch.values.dtype)),
        along_time=Role.TIME in output.dims,
        holds_positions=output.kind == "time",
    )


def _job(analysis: Analysis, batch: Batch, caller: Caller) -> Job:
    return Job(
        analysis.function,
        {name: _slot(output, batch) for name, output in all_outputs(analysis).items()},
        analysis.needs,
        analysis.work,
        analysis.placed,
        batch.axes,
        caller.name,
        caller.refuses_missing,
        analysis.python_seconds,
    )


def _check_size(job: Job, n_series: int) -> None:
    size = sum(math.prod(slot.shape) for slot in job.slots.values())
    widest = max(job.slots.values(), key=lambda slot: math.prod(slot.shape))
    remedy = "Ask for less, or pass X in pieces or backed by Dask."
    check_fits_in_memory(
        n_series * size, f"The output of {job.method}", remedy, widest.dtype.itemsize
    )


def _run_jointly(job: Job, x: Array, has_missing: bool, workers: Workers) -> dict[str, Array]:
    if has_missing:
        job.check_gaps(x)
    found = job.call(x, Place(np.arange(len(x)), workers=workers))
    counted = counts(extent(x, has_missing), found.get("analysed", varies(x.reshape(len(x), -1))))
    if not job.slots["analysed"].shape:  # the first series stands for the group
        counted = {name: values[0] for name, values in counted.items()}
    return {**found, **counted}


def _run_case_by_case(job: Job, batch: Batch, workers: Workers) -> dict[str, Array]:
    """Analyse jointly the series along the last dimension, for each entry of the others."""
    shape = batch.shape[:-1]
    outputs = {name: np.empty(shape + slot.shape, slot.dtype) for name, slot in job.slots.items()}

    def fill(case: tuple[int, ...]) -> None:
        found = _run_jointly(job, batch.values[case], batch.has_missing, Workers(n_jobs=1))
        for name, values in outputs.items():
            values[case] = found[name]

    workers.map(fill, list(np.ndindex(shape)))
    return outputs


def run(analysis: Analysis, batch: Batch, caller: Caller) -> dict[str, Any]:
    """Return each of `all_outputs`. Unless the work is joint, the batch's shape is in front."""
    job = _job(analysis, batch, caller)
    if case_dims(analysis, batch):
        _check_size(job, math.prod(batch.shape[:-1]))
        return _run_case_by_case(job, batch.loaded(), caller.workers)
    if analysis.work is Work.JOINT:
        _check_size(job, 1)
        batch = batch.loaded()
        return _run_jointly(job, batch.items(), batch.has_missing, caller.workers)
    if is_lazy(batch.values):
        _check_size(job, 1)
        return run_lazily(job, batch)
    _check_size(job, batch.n_series)
    found = job.run(batch.items(), np.arange(batch.n_series), batch.has_missing, caller.workers)
    if not batch.dims and not found["analysed"][0]:
        raise ValueError(_lone_series_message(analysis.needs, caller.name))
    return {name: found[name].reshape(batch.shape + slot.shape) for name, slot in job.slots.items()}


def _lone_series_message(needs: Needs, method: str) -> str:
    enough = f"{method} needs at least {needs.length} observed values"
    if needs.variation and needs.length == 1:
        return f"X is constant, once any trend and cycles are out. {method} needs values that vary."
    if needs.variation:
        return f"X is constant, or too short without its gaps. {enough} that vary."
    return f"X is too short without its gaps. {enough}."


def unanalysed_message(analysed: Array) -> str:
    """Say how many series of a batch give NaN."""
    return (
        f"{(~analysed).sum():,} of {analysed.size:,} series cannot be analysed (all missing, too "
        "short, or constant where the method needs variation) and give NaN."
    )


def run_values(analysis: Analysis, batch: Batch, caller: Caller) -> Any:
    """Return the output ``values``, and warn of series that give NaN or raise an alert."""
    found = run(analysis, batch, caller)
    if is_lazy(found["analysed"]):
        return found["values"]
    messages = []
    if not found["analysed"].all():
        messages.append(unanalysed_message(found["analysed"]))
    for name, output in analysis.outputs.items():
        if output.alert and found[name].any():
            among = f" in {found[name].sum():,} of {batch.n_series:,} series"
            messages.append(output.alert.format(among))
    if messages:
        warn(" ".join(messages))
    return found["values"]
