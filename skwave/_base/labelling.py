"""From the arrays of an analysis to a dataset that netCDF can store."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from skwave._base.analysis import Analysis, Dimension, Output, Role, Work
from skwave._base.runner import all_outputs, case_dims, tells_series_apart
from skwave._base.storage import storage_attrs
from skwave._input.batch import Batch
from skwave._input.calendars import TRADING_DAY
from skwave._input.values import is_lazy
from skwave._version import __version__

FORMAT_VERSION = 1
VERSIONS = {"skwave_version": __version__, "format_version": FORMAT_VERSION}
_INT32_LIMIT = 2**31  # classic netCDF has no longer integers


def as_attribute(value: Any) -> Any:
    """Turn a setting into something that every netCDF format can hold."""
    if isinstance(value, bool | np.bool_):
        return int(value)
    if isinstance(value, int | np.integer):
        return int(value) if abs(int(value)) < _INT32_LIMIT else str(value)
    if isinstance(value, str | float | np.floating):
        return value
    if isinstance(value, tuple | list | np.ndarray) and np.asarray(value).dtype.kind in "iuf":
        return np.asarray(value)
    if isinstance(value, tuple | list):
        return ", ".join(map(str, value))
    return getattr(value, "__name__", type(value).__name__)


def _own_names(outputs: Mapping[str, Output]) -> set[str]:
    """Return the names that the method gives, which those of the input must make way for."""
    names = set(outputs)
    for output in outputs.values():
        for dim in output.dims:
            if isinstance(dim, Dimension):
                names |= {dim.name, *dim.coords}
    return names


def _from_input(role: Role, batch: Batch) -> Dimension:
    """Return the dimension of the input that has this role."""
    if role in (Role.TIME, Role.ROWS):
        axis = batch.axis if role is Role.TIME else batch.axes[0]
        return Dimension(axis.name, axis.size, {axis.name: axis.coordinate()})
    name = batch.dims[-1]
    labels = batch.coords[name].data if name in batch.coords else np.arange(batch.shape[-1])
    if role is Role.OTHER_SERIES:
        name = f"other_{name}"
    return Dimension.labelled(name, labels)


def _time_labels(positions: Any, batch: Batch) -> Any:
    if is_lazy(positions):
        meta = batch.axis.labels_at(np.zeros(0))
        return positions.map_blocks(batch.axis.labels_at, meta=meta)
    return batch.axis.labels_at(positions, nullable=bool(batch.dims))


def _describe(batch: Batch) -> dict[str, Any]:
    """Return the attrs that tell what the input was."""
    notes = [note for axis in batch.axes for note in axis.notes]
    if batch.axis.unit == TRADING_DAY and batch.has_missing and not is_lazy(batch.values):
        notes.append("Rows that hold NaN are gaps; if they are holidays, drop them.")
    lengths = [axis.size for axis in batch.axes]
    steps = [axis.step for axis in batch.axes]
    return {
        "dim": [axis.name for axis in batch.axes],
        "length": lengths if batch.is_field else lengths[0],
        "sampling_interval": steps if batch.is_field else steps[0],
        "sampling_unit": [axis.unit for axis in batch.axes],
        "n_trimmed": batch.n_trimmed,
        "data_name": batch.long_name,
        "notes": " ".join(notes),
    }


def label_outputs(
    arrays: Mapping[str, Any], analysis: Analysis, batch: Batch, parameters: Mapping[str, Any]
) -> xr.Dataset:
    """Label what the runner found. The attrs are `parameters`, the settings and the input's."""
    outputs = all_outputs(analysis)
    roles = {dim for output in outputs.values() for dim in output.dims if isinstance(dim, Role)}
    holds_times = any(output.kind == "time" for output in outputs.values())
    keeps_time_order = holds_times and batch.axis.is_text  # names cannot be sorted
    if keeps_time_order:
        roles.add(Role.TIME)
    batch = batch.avoiding(_own_names(outputs), time_too=Role.TIME in roles)
    if Role.OTHER_SERIES in roles:
        batch = batch.avoiding({f"other_{batch.dims[-1]}"}, time_too=True)
    from_input = {role: _from_input(role, batch) for role in roles}
    joint = analysis.work is Work.JOINT
    coords = {} if joint and not tells_series_apart(analysis) else dict(batch.coords)
    if keeps_time_order:
        coords |= from_input[Role.TIME].coords
    in_front = case_dims(analysis, batch) if joint else batch.dims

    variables = {}
    for name, output in outputs.items():
        dims = [dim if isinstance(dim, Dimension) else from_input[dim] for dim in output.dims]
        for dim in dims:
            coords |= dim.coords
        values = _time_labels(arrays[name], batch) if output.kind == "time" else arrays[name]
        attrs = {"long_name": output.long_name, **batch.units_attr(output.power, output.time_power)}
        variables[name] = xr.Variable((*in_front, *(dim.name for dim in dims)), values, attrs)

    settings = {
        **parameters,
        **analysis.settings,
        **analysis.report(),
        **_describe(batch),
        **VERSIONS,
    }
    attrs = {key: as_attribute(value) for key, value in settings.items() if value is not None}
    dataset = xr.Dataset(variables, coords, attrs)
    dataset.attrs |= storage_attrs(dataset)
    return dataset
