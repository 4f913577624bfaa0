"""The results base: an immutable view of a dataset."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd
import xarray as xr

from skwave._base import tables
from skwave._base.labelling import FORMAT_VERSION
from skwave._base.runner import unanalysed_message
from skwave._base.selection import select
from skwave._base.storage import load_dataset
from skwave._input.values import is_lazy
from skwave._support.checks import check_count
from skwave._support.docs import described, shared_docs
from skwave._support.warning import AssumptionWarning, warn
from skwave._types import Array
from skwave.plotting import get_axes, is_grid, overlay

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from statsmodels.iolib.summary import Summary

_CLASSES: dict[str, type["Result"]] = {}


class Result:
    """What an estimator found. Each variable of `dataset` is also an attribute."""

    _title: ClassVar[str]
    _picture: ClassVar[str]  # what `plot` draws, for the start of its docstring
    _columns: ClassVar[Mapping[str, str]]  # variable: its heading in the summary
    _times: ClassVar[tuple[str, ...]] = ()  # the variables that hold time labels
    _unlisted: ClassVar[tuple[str, ...]] = ()  # those that `to_frame` leaves out
    _dataset: xr.Dataset

    def __init_subclass__(cls) -> None:
        _CLASSES[cls.__name__] = cls
        if "_picture" in vars(cls) and "plot" not in vars(cls):
            cls.plot = described(cls.plot, cls._picture)  # type: ignore[method-assign]

    def __init__(self, dataset: xr.Dataset) -> None:
        if dataset.attrs.get("result_type") != type(self).__name__:
            dataset = dataset.assign_attrs(result_type=type(self).__name__)
        for variable in dataset.data_vars.variables.values():
            if isinstance(variable.data, np.ndarray):
                variable.data.flags.writeable = False
        object.__setattr__(self, "_dataset", dataset)

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[xr.Dataset]]:
        return open_result, (self._dataset,)  # a public name, which later releases keep

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A result cannot be changed; copy its dataset to set {name!r}.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"A result cannot be changed; copy its dataset to drop {name!r}.")

    def __getattr__(self, name: str) -> xr.DataArray:
        if name.startswith("_") or name not in self._dataset.variables:
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}.")
        return self._dataset[name].copy(deep=False)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *map(str, self._dataset.variables)]

    def __repr__(self) -> str:
        if is_lazy(self._dataset):
            return f"<lazy {type(self).__name__} of {', '.join(map(str, self._dataset.data_vars))}>"
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self._dataset._repr_html_() if is_lazy(self._dataset) else self.summary().as_html()

    @property
    def dataset(self) -> xr.Dataset:
        """All the variables, with the settings as attrs. Store it with ``to_netcdf``."""
        return self._dataset.copy(deep=False)

    def compute(self) -> Self:
        """Return this result in memory. A lazy result reads its data once, here."""
        if not is_lazy(self._dataset):
            return self
        result = type(self)(self._dataset.compute())
        result._warn()
        return result

    def summary(self) -> "Summary":
        """Return a statsmodels summary, to print or to export as HTML or LaTeX."""
        from skwave._base.summary import build_summary

        result = self.compute()
        dataset = result._dataset
        table = result._table()
        name = dataset.attrs.get("data_name")
        return build_summary(
            f"{self._title}: {name}" if name else self._title,
            {**tables.describe_data(dataset), **result._facts()},
            table,
            [
                table.note,
                *result._batch_notes(),
                *result._notes(),
                dataset.attrs.get("notes", ""),
                *result._all_warnings(),
                *result._doubts(),
            ],
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the main variables as a table, with a row for each series and level."""
        main = self._dataset[next(name for name in self._columns if self._has(name))]
        dims = {*main.dims, *self._series_dims}
        names = [name for name, v in self._dataset.data_vars.items() if set(v.dims) <= dims]
        names = [name for name in names if name not in self._unlisted]
        chosen = self._dataset[names].compute()
        if not dims:
            return pd.DataFrame({name: [chosen[name].values[()]] for name in names})
        own_dims = [dim for dim in chosen.dims if dim not in self._series_dims]
        return chosen.to_dataframe([*self._series_dims, *own_dims])

    def sel(
        self,
        indexers: Mapping[Any, Any] | None = None,
        method: str | None = None,
        tolerance: Any = None,
        **by_name: Any,
    ) -> Self:
        """Return the result of some series, such as one cell or a region, chosen by label.

        The arguments are those of ``xarray.Dataset.sel``, for the dimensions that count series.
        What only a fit of one series keeps, such as its spectrum, needs that series fitted alone.
        """
        wanted, options = (
            {**(indexers or {}), **by_name},
            {"method": method, "tolerance": tolerance},
        )
        return type(self)(select(self._dataset, self._series_dims, "sel", wanted, **options))

    def isel(self, indexers: Mapping[Any, Any] | None = None, **by_name: Any) -> Self:
        """Do as `sel`, with positions in place of labels."""
        wanted = {**(indexers or {}), **by_name}
        return type(self)(select(self._dataset, self._series_dims, "isel", wanted))

    @shared_docs
    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        label: str | None = None,
        color: Any = None,
        level: int | None = None,
    ) -> "Axes":
        """Draw the result.

        Parameters
        ----------
        $plot
        $level

        Returns
        -------
        matplotlib.axes.Axes
        """
        result = self.compute()
        return result._draw(partial(result._plot_at, level=level), ax, label, color)

    def _draw(
        self, draw: Callable[["Axes"], object], ax: "Axes | None", label: str | None, color: Any
    ) -> "Axes":
        """Draw on `ax`, with a name and a colour that set this result apart from others there."""
        ax = get_axes(ax)
        with overlay(ax, label, color, self._attrs.get("data_name", "")):
            draw(ax)
        return ax

    def _plot_at(self, ax: "Axes", level: int | None) -> None:
        """Draw one level if that is asked for, or if a map can show no more."""
        if level is not None:
            if not self._levels:
                raise ValueError(f"level={level!r}, but this result has no levels. Leave it out.")
            if check_count("level", level, 0) not in self._levels:
                raise ValueError(f"level={level} is not in this result. Use one of {self._levels}.")
            self._plot_level(ax, level)
        elif self._series_dims and is_grid(self._dataset["analysed"]):
            self._plot_grid(ax)
        else:
            self._plot(ax)

    @property
    def _levels(self) -> list[int]:
        return self._values("level").tolist() if "level" in self._dataset.dims else []

    def _plot_grid(self, ax: "Axes") -> None:
        self._plot(ax)

    def _plot_level(self, ax: "Axes", level: int) -> None:
        raise ValueError(f"level={level}, but this plot rests on all the levels. Leave it out.")

    def _level_title(self, level: int) -> str:
        name = f"level {level}"
        if "level" in self._dataset.dims and "scale" in self._dataset.coords:
            scale = float(self._dataset["scale"].sel(level=level))
            name += f", scale {tables.with_unit(scale, self._attrs['sampling_unit'])}"
        return ": ".join(filter(None, [self._attrs["data_name"], name]))

    @property
    def _attrs(self) -> Mapping[Any, Any]:
        return self._dataset.attrs

    @property
    def _coverage(self) -> str:
        return tables.coverage(self._attrs["alpha"])

    @property
    def _series_dims(self) -> tuple[str, ...]:
        return tuple(map(str, self._analysed.dims))

    @property
    def _analysed(self) -> xr.Variable:
        if self._has("analysed"):
            return self._dataset.variables["analysed"]
        return xr.Variable((), True)  # theory, not data

    def _plot(self, ax: "Axes | None") -> "Axes":
        raise NotImplementedError

    def _table(self) -> tables.Table:
        """Return the summary's main table."""
        return tables.tabulate(self._dataset, self._own_columns(), self._series_dims, self._times)

    def _own_columns(self) -> dict[str, str]:
        """Return the `_columns` that this result has. A coordinate of the input is none of them."""
        series_dims, coords = set(self._series_dims), self._dataset.coords
        own_coords = [name for name, v in coords.variables.items() if set(v.dims) - series_dims]
        columns = self._columns.items()
        return {name: heading for name, heading in columns if self._has(name) or name in own_coords}

    def _has(self, name: str) -> bool:
        """Tell whether the result has this output."""
        return name in self._dataset.data_vars

    def _facts(self) -> dict[str, Any]:
        """Return the settings to show above the table."""
        return {}

    def _batch_notes(self) -> list[str]:
        """Return what is counted over the series of a batch."""
        return []

    def _notes(self) -> list[str]:
        """Return what a reader should know, to show below the table."""
        return []

    def _warnings(self) -> list[str]:
        """Return what is warned of at `fit`, and repeated in the summary."""
        return []

    def _doubts(self) -> list[str]:
        """Return the assumptions that the data break, for an AssumptionWarning and the summary."""
        return []

    def _all_warnings(self) -> list[str]:
        analysed = self._analysed.values
        if analysed.all():
            return self._warnings()
        return [unanalysed_message(analysed), *self._warnings()]

    def _warn(self) -> None:
        if is_lazy(self._analysed.data):
            return
        doubts = self._doubts()
        messages = [*self._all_warnings(), *doubts]
        if messages:
            warn(" ".join(messages), AssumptionWarning if doubts else UserWarning)

    def _values(self, name: str) -> Array:
        """Return a variable without its labels, which cost more than a small fit does."""
        return self._dataset.variables[name].values

    def _missing(self, name: str) -> Array:
        """Tell where a variable is NaN although its series was analysed."""
        return (np.isnan(self._values(name)).T & self._analysed.values.T).T

    def _among(self, flags: xr.DataArray | Array) -> str:
        """Say for how many series any of `flags` holds: nothing if there is one series."""
        count = np.reshape(np.asarray(flags), (self._analysed.size, -1)).any(axis=1).sum()
        return f" in {count:,} of {self._analysed.size:,} series" if self._series_dims else ""


def open_result(source: str | os.PathLike[str] | xr.Dataset) -> Any:
    """Rebuild a result from its dataset, or from a netCDF file of it.

    Parameters
    ----------
    source : path or xarray.Dataset
        What ``result.dataset.to_netcdf`` wrote, in this or an earlier release.

    Returns
    -------
    result
        With its summary, plot and intervals.

    Examples
    --------
    >>> import skwave as sw
    >>> dataset = sw.WaveletVariance("haar").fit(sw.datasets.load_nile()).result_.dataset
    >>> round(float(sw.open_result(dataset).variance.sel(level=1)), 2)
    1672.89
    """
    dataset = source.copy(deep=True) if isinstance(source, xr.Dataset) else load_dataset(source)
    kind, version = dataset.attrs.get("result_type"), dataset.attrs.get("format_version", 0)
    if version > FORMAT_VERSION:
        raise ValueError(f"source has format version {version}, which is newer. Upgrade skwave.")
    if kind not in _CLASSES:
        raise ValueError(
            f"source is no skwave result: its result_type is {kind!r}. Store result.dataset "
            "whole, with its attrs."
        )
    return _CLASSES[kind](dataset)


open_result.__module__ = "skwave"  # pickles name it there
