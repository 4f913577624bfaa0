"""The cells of a summary, as text."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from skwave._input.time_axis import format_label

Table: TypeAlias = tuple[list[str], list[list[str]], str]
_MOST_ROWS = 24
_FEW_SERIES = 6
_LONGEST_LABEL = 30


def format_cell(value: Any) -> str:
    """Write a value in at most about ten characters."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, float | np.floating):
        return format_label(value)
    size = abs(float(value))
    if 1e4 <= size < 1e8 or (size < 1e4 and size.is_integer()):
        return f"{value:.0f}"
    return f"{value:#.4g}".rstrip(".") if size >= 1e-4 else f"{value:.2e}"


def with_unit(number: float, unit: str) -> str:
    """Write a quantity such as "6 hours"."""
    plural = number != 1 and unit.endswith(("year", "month", "day", "hour", "minute", "second"))
    return f"{number:.6g} {unit}{'s' * bool(plural)}".strip()


def describe_data(dataset: xr.Dataset) -> dict[str, str]:
    """Return the facts about the input that every summary gives."""
    attrs = dataset.attrs
    if "analysed" not in dataset:  # theory, not data
        return {}
    lengths, n_series = np.atleast_1d(attrs["length"]), dataset["analysed"].size
    inner = int(dataset["n_missing"].sum())
    size = math.prod(lengths.tolist()) + int(attrs["n_trimmed"])
    missing = n_series * size - int(dataset["n_observations"].sum())
    units = (attrs["sampling_unit"] + " ").split(", ")
    steps = zip(np.atleast_1d(attrs["sampling_interval"]), units, strict=True)
    return {
        "Fields" if lengths.size == 2 else "Series": f"{attrs.get('n_joint', n_series):,}",
        "Length": " x ".join(f"{length:,}" for length in lengths),
        "Missing values": f"{missing:,}" + f" ({missing - inner:,} trimmed)" * (missing > inner),
        "Step": " x ".join(with_unit(step, unit.strip()) for step, unit in steps),
    }


def _shorten(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else f"{text[:13]}...{text[-14:]}"


def median_over(values: xr.DataArray, dims: Sequence[str]) -> xr.DataArray:
    """Return the median over series, leaving NaNs out."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # where every series is NaN
        return values.median(dims)


def _condense(column: xr.DataArray, dims: list[str]) -> xr.DataArray:
    if column.dtype != bool:
        return median_over(column, dims)
    shares = column.mean(dims)
    return shares.copy(data=np.char.mod("%.0f%%", 100 * shares.values))


def tabulate(
    dataset: xr.Dataset, columns: Mapping[str, str], series_dims: tuple[str, ...]
) -> Table:
    """List `columns` for every series if there are few, and otherwise their medians."""
    names = [name for name in columns if name in dataset.variables]
    headings, note = dict(columns), ""
    dims = [str(dim) for name in names for dim in dataset[name].dims]
    dims = list(dict.fromkeys([*series_dims, *dims]))
    arrays = {name: dataset[name] for name in names}
    n_series = math.prod(dataset.sizes[dim] for dim in series_dims)
    if n_series > _FEW_SERIES and math.prod(dataset.sizes[dim] for dim in dims) > _MOST_ROWS:
        dims = [dim for dim in dims if dim not in series_dims]
        analysed = dataset["analysed"].values
        arrays = {}
        for name in names:
            column = dataset[name]
            if set(series_dims) <= set(column.dims):
                if column.dtype.kind not in "fiub" or name == "location":
                    continue
                others = [dim for dim in column.dims if dim not in series_dims]
                values = column.transpose(*series_dims, *others).values[analysed]
                column = _condense(xr.DataArray(values, dims=["_", *others]), ["_"])
            arrays[name] = column
        shares = " and shares of yes" * any(dataset[name].dtype == bool for name in names)
        items = "fields" if np.size(dataset.attrs["length"]) == 2 else "series"
        note = f"The table gives medians{shares} over {analysed.sum():,} {items}."
    shape = {dim: dataset.sizes[dim] for dim in dims}
    cells = {dim: dataset[dim].variable for dim in dims if dim not in arrays}
    cells |= {name: array.variable for name, array in arrays.items()}
    grids = {
        name: cell.set_dims(shape).transpose(*dims).values.ravel() for name, cell in cells.items()
    }
    n_rows = math.prod(shape.values())
    shown = range(n_rows) if n_rows <= 4 * _MOST_ROWS else [*range(10), *range(n_rows - 10, n_rows)]
    writers = {dim: lambda label: _shorten(format_label(label)) for dim in series_dims}
    writers["location"] = format_label
    rows = [
        [writers.get(name, format_cell)(grid[i]) for name, grid in grids.items()] for i in shown
    ]
    if len(rows) < n_rows:
        rows.insert(10, ["..."] * len(grids))
        note += " to_frame() has every row."
    return [headings.get(name, _shorten(name)) for name in grids], rows, note.strip()
