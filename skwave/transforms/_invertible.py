"""What the transformers share: a scheme as their plan, and the way back."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from skwave._base.analysis import Analysis, Needs, Work, feature_row, single_output
from skwave._base.channels import Channels
from skwave._base.feature_maker import FeatureMaker
from skwave._base.gaps import refuse_gaps
from skwave._base.plan import Outline, Plan
from skwave._input.batch import Batch
from skwave._input.values import as_floats, is_lazy
from skwave._types import Array
from skwave._wavelets.schemes import Scheme
from skwave.transforms._inverse import refuse_missing_coefficients


def _flat_forward(scheme: Scheme, x: Array) -> Array:
    return scheme.forward(x).reshape(x.shape[0], -1)


@dataclass(frozen=True)
class TransformPlan(Plan):
    """A transform, for the length seen at `fit`."""

    scheme: Scheme

    @property
    def n_levels(self) -> int:
        return self.scheme.n_levels

    def _scheme_for(self, n: int) -> Scheme:
        return self.scheme if n == self.scheme.n else replace(self.scheme, n=n)

    def features(self, batch: Batch) -> Analysis:
        scheme = self._scheme_for(batch.axis.size)
        return Analysis(
            single_output(partial(_flat_forward, scheme)),
            feature_row(math.prod(scheme.shape), kind="data"),
            Needs(2**self.n_levels, gaps="refuse"),
            work=Work.STREAMED,
        )

    def feature_names(self, n: int) -> list[str]:
        return self._scheme_for(n).feature_names()


class InvertibleTransformer(FeatureMaker[TransformPlan]):
    """A transformer whose features are the coefficients of a transform."""

    def _make_scheme(self, n: int) -> Scheme:
        raise NotImplementedError

    def _plan(self, outline: Outline) -> TransformPlan:
        return TransformPlan(self._make_scheme(outline.axis.size))

    def _trim_again(self, batch: Batch) -> Batch:
        return self._training.same_columns(batch)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def fit(self, X: Any, y: Any = None) -> Self:
        """Settle the depth, and where time runs.

        Parameters
        ----------
        X : array-like, Series, DataFrame or DataArray
            One series or many, without inner gaps.
        y : ignored
            If given, the rows of a DataFrame are series, whatever its index.

        Returns
        -------
        self
        """
        batch, training, plan = self._prepare(X, y)
        if batch.has_missing and not is_lazy(batch.values):
            refuse_gaps(batch.rows(), batch.axes, "refuse", self._caller.name)
        self._adopt(training, plan)
        return self

    def inverse_transform(self, X: Any) -> Any:
        """Rebuild series from their coefficients.

        Parameters
        ----------
        X : array-like, DataFrame or DataArray
            What `transform` returns for series as long as those of `fit`.

        Returns
        -------
        ndarray, Series, DataFrame or DataArray
            The series, laid out and labelled in time as at `fit`.
        """
        check_is_fitted(self)
        channels = self._training.channels
        if isinstance(X, xr.DataArray) and "feature" in X.dims:
            in_order = X.isel(feature=self._order_of(X["feature"].values))
            bands = in_order.transpose(..., "feature")
            return self._invert_labelled(bands if channels is None else channels.apart(bands))
        if isinstance(X, pd.DataFrame):
            X = X.iloc[:, self._order_of(X.columns)]
        if channels is not None:
            return self._invert_channels(X, channels)
        rows, training = self._invert(X), self._training
        if math.prod(training.shape) == len(rows):
            rows = rows.reshape(*training.shape, -1)
        place = self._place_of_time(rows.ndim)
        series = np.moveaxis(rows, -1, place)
        if training.layout.kind == "pandas" and isinstance(X, pd.DataFrame) and place == 0:
            return pd.DataFrame(series, training.axis.to_index(), X.index).squeeze("columns")
        return series

    def _order_of(self, names: Any) -> Array | slice:
        """Return what puts columns with the features' names in order. Others stay as they are."""
        given = pd.Index(names)
        if given.dtype.kind != "O" or not given.is_unique:
            return slice(None)
        order = given.get_indexer(self._names_at_fit())
        return order if order.size == given.size and order.min() >= 0 else slice(None)

    def _invert(self, X: Any) -> Array:
        """Return the series, one to a row."""
        scheme = self._settled.scheme
        values, size = np.asarray(as_floats(X)), math.prod(scheme.shape)
        if values.shape[-1:] != (size,):
            raise ValueError(
                f"X has shape {values.shape}, but each row needs {size} "
                "coefficients. Pass what transform returns for series of the length seen at fit."
            )
        values = values.reshape(-1, *scheme.shape)
        refuse_missing_coefficients(values, len(scheme.shape))
        return scheme.inverse(values)

    def _invert_channels(self, X: Any, channels: Channels) -> Any:
        """Rebuild series from a table whose rows hold the channels of each case."""
        training, rows = self._training, np.atleast_2d(as_floats(X))
        cases = np.delete(training.shape, channels.position)
        if math.prod(cases) == len(rows):
            rows = rows.reshape(*cases, -1)
        dims = [f"case_{axis}" for axis in range(rows.ndim - 1)]
        series = self._invert_labelled(channels.apart(xr.DataArray(rows, dims=[*dims, "feature"])))
        if training.layout.kind == "pandas" and isinstance(X, pd.DataFrame) and series.ndim == 2:
            return series.to_pandas()
        return series.values

    def _invert_labelled(self, X: xr.DataArray) -> xr.DataArray:
        axis, place = self._training.axis, self._place_of_time(X.ndim)
        series = np.moveaxis(self._invert(X.data).reshape(*X.shape[:-1], -1), -1, place)
        dims = [*X.dims[:place], axis.name, *X.dims[place:-1]]
        coords = X.isel(feature=0, drop=True).coords
        return xr.DataArray(series, {**coords, axis.name: axis.coordinate()}, dims)

    def _place_of_time(self, ndim: int) -> int:
        """Return the axis of time: as at `fit`, if there are as many axes, or else the last."""
        layout = self._training.layout
        return layout.core[0] if ndim == layout.ndim else ndim - 1
