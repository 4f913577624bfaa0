"""The dimensions and coordinates of coefficients, along one axis of the data."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from skwave._base.level_labels import band_limits, scale_coordinate
from skwave._input.time_axis import TimeAxis
from skwave._types import Array
from skwave._wavelets.schemes import Dwt, Modwt, Scheme


@dataclass(frozen=True)
class AxisNames:
    """The names for a transform along the axis `time`. In a field they end in its name."""

    scheme: Scheme
    time: str
    in_field: bool

    @property
    def suffix(self) -> str:
        return f"_{self.time}" if self.in_field else ""

    @property
    def band(self) -> str:
        return f"band{self.suffix}"

    @property
    def dims(self) -> tuple[str, ...]:
        if isinstance(self.scheme, Dwt):
            return ("coefficient",)
        one_for_each_time = self.scheme.shape[1] == self.scheme.n
        return self.band, self.time if one_for_each_time else f"coefficient{self.suffix}"

    @property
    def series_time(self) -> str:
        """The coordinate that starts with all the series' times. The DWT's own skip some."""
        return f"series_{self.time}" if isinstance(self.scheme, Dwt) else self.time

    @property
    def band_numbers(self) -> Array:
        """The number of the band at each place along the first dimension."""
        if isinstance(self.scheme, Dwt):
            return self.scheme.coefficients.band
        return np.arange(len(self.scheme.bands))

    @property
    def band_names(self) -> Array:
        return np.array([band.name for band in self.scheme.bands])[self.band_numbers]

    def coords(self, axis: TimeAxis) -> dict[str, xr.Variable]:
        """Return the band, level, scale, frequencies, time and boundary flag of coefficients."""
        scheme, dims, suffix = self.scheme, self.dims, self.suffix
        if isinstance(scheme, Dwt):
            times, flags = scheme.coefficients.times, scheme.coefficients.is_boundary
        else:
            assert isinstance(scheme, Modwt)
            times, flags = scheme.times(), scheme.is_boundary()

        def along_bands(values: list[float]) -> Array:
            return np.array(values)[self.band_numbers]

        levels = along_bands([band.level for band in scheme.bands])
        scales = along_bands([band.scale for band in scheme.bands])
        low = along_bands([band.low for band in scheme.bands])
        high = along_bands([band.high for band in scheme.bands])
        coords = {
            self.band: xr.Variable(dims[0], self.band_names),
            f"level{suffix}": xr.Variable(dims[0], levels),
            f"scale{suffix}": scale_coordinate(axis, dims[0], scales),
            **band_limits(axis, dims[0], low, high, suffix),
            self.time: xr.Variable(dims[-1], axis.labels[times], dict(axis.attrs)),
            f"is_boundary{suffix}": xr.Variable(dims, flags),
        }
        if isinstance(scheme, Dwt):
            repeated = np.resize(axis.labels, times.size)
            coords[self.series_time] = xr.Variable(dims, repeated, dict(axis.attrs))
        return coords


# What the coefficients of a series call their own. A field's names end in those of its axes.
RESERVED = frozenset(
    {"band", "coefficient", "level", "scale", "frequency_low", "frequency_high", "is_boundary"}
)


def name_axes(schemes: list[Scheme], times: list[str]) -> list[AxisNames]:
    """Return the names for each axis."""
    in_field = len(schemes) == 2
    return [AxisNames(scheme, time, in_field) for scheme, time in zip(schemes, times, strict=True)]


def sizes_of(axes: list[AxisNames]) -> dict[str, int]:
    """Return the dimensions of the coefficients in order: for a field, both bands come first."""
    per_axis = [list(zip(names.dims, names.scheme.shape, strict=True)) for names in axes]
    return dict(pair for pairs in zip(*per_axis, strict=True) for pair in pairs)
