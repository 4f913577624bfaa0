"""Read a result's dataset back from netCDF as it was stored."""

import os
import re
import warnings
from typing import Any

import numpy as np
import xarray as xr

_NUMPY_CALENDAR = "proleptic_gregorian"
_NUMPY_UNITS = {
    "days": "D",
    "hours": "h",
    "minutes": "m",
    "seconds": "s",
    "milliseconds": "ms",
    "microseconds": "us",
    "nanoseconds": "ns",
}
# Attrs that tell which variables hold times, where their own attrs cannot.
_COUNTS_OF_TIME = "undecoded_times"
_DURATIONS = "durations"


def storage_attrs(dataset: xr.Dataset) -> dict[str, str]:
    """Name the variables that a reader could not tell from their netCDF form, if there are any."""
    variables = dataset.variables.items()
    names = {
        _COUNTS_OF_TIME: [str(name) for name, v in variables if "calendar" in v.attrs],
        _DURATIONS: [str(name) for name, v in variables if v.dtype.kind == "m"],
    }
    return {key: "\n".join(listed) for key, listed in names.items() if listed}


def _numpy_dates(variable: xr.Variable) -> xr.Variable | None:
    """Decode dates of any century that xarray wrote from NumPy's, without going through cftime."""
    match = re.fullmatch(r"(\w+) since (-?\d+-\d\d-\d\d(?:[ T][\d:.]+)?)", variable.attrs["units"])
    if match is None or match[1] not in _NUMPY_UNITS:
        return None
    origin, counts = np.datetime64(match[2].replace(" ", "T")), variable.values
    is_missing = np.isnan(counts) | (counts == np.iinfo(np.int64).min)
    known = np.where(is_missing, 0, counts)
    if (known % 1).any():
        return None
    dates = origin + known.astype(np.int64).astype(f"m8[{_NUMPY_UNITS[match[1]]}]")
    dates = dates.astype(np.promote_types(dates.dtype, "M8[s]"))
    attrs = {
        key: value for key, value in variable.attrs.items() if key not in ("units", "calendar")
    }
    return xr.Variable(variable.dims, np.where(is_missing, np.datetime64("NaT"), dates), attrs)


def _decode(variable: xr.Variable, **options: Any) -> xr.Variable:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xr.SerializationWarning)  # that it falls back on cftime
        decoded = xr.decode_cf(xr.Dataset({"values": variable.to_base_variable()}), **options)
        return decoded.variables["values"].load()


def _decode_dates(variable: xr.Variable) -> xr.Variable:
    """Decode as xarray does, but keep NumPy's dates where nanoseconds cannot hold them."""
    is_numpy = variable.attrs["calendar"] == _NUMPY_CALENDAR
    exact = _numpy_dates(variable) if is_numpy else None
    if exact is not None:
        in_nanoseconds = exact.values.astype("M8[ns]")
        fits = np.array_equal(in_nanoseconds.astype(exact.dtype), exact.values, equal_nan=True)
        return exact.copy(data=in_nanoseconds) if fits else exact
    try:
        return _decode(variable, decode_timedelta=False)
    except (ValueError, OverflowError):  # a user's own numbers, such as months since a date
        return variable


def load_dataset(path: str | os.PathLike[str]) -> xr.Dataset:
    """Load a file, and decode only the times that were dates or durations when it was written.

    xarray gives each date that it writes a calendar. Numbers that merely have units such as
    "days since 2000-01-01" or "hours" have none, and stay numbers.
    """
    dataset = xr.load_dataset(path, decode_times=False, decode_timedelta=False)
    counts_of_time = dataset.attrs.get(_COUNTS_OF_TIME, "").split("\n")
    durations = dataset.attrs.get(_DURATIONS, "").split("\n")
    decoded = {}
    for name, variable in dataset.variables.items():
        attrs = variable.attrs
        if (
            "calendar" in attrs
            and " since " in attrs.get("units", "")
            and name not in counts_of_time
        ):
            decoded[name] = _decode_dates(variable)
        elif name in durations or str(attrs.get("dtype")).startswith("timedelta64"):
            decoded[name] = _decode(variable, decode_timedelta=True)
    coords = {name: variable for name, variable in decoded.items() if name in dataset.coords}
    others = {name: variable for name, variable in decoded.items() if name not in coords}
    return dataset.assign_coords(coords).assign(others)
