"""The estimator bases. A subclass settles its parameters and declares its array functions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd
import xarray as xr
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from skwave._base.analysis import Analysis, Output, single_output
from skwave._base.labelling import label_outputs
from skwave._base.result import Result
from skwave._base.runner import COUNTS, check_lone_series, refuse_gaps, run, run_single
from skwave._input.batch import Batch
from skwave._input.reader import read
from skwave._input.values import is_lazy
from skwave._support.checks import check_length, check_option
from skwave._types import Array

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


def feature_analysis(
    function: Callable[..., Any], alerts: Mapping[str, str] | None = None, **options: Any
) -> Analysis:
    """Declare a function that returns one row of features for each series.

    With `alerts`, it returns a mapping: the rows as ``values``, and a flag for each alert.
    """
    outputs = {
        "values": Output("", ("feature",)),
        **dict.fromkeys(alerts or (), Output("", kind="flag")),
    }
    return Analysis(
        function if alerts else partial(single_output, function),
        outputs,
        alerts=alerts or {},
        **options,
    )


class SeriesEstimator(BaseEstimator):
    """Reads series. Subclasses have a `dim`, and may have the other shared parameters."""

    dim: Any
    _takes_fields: ClassVar[bool] = False

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = getattr(self, "nan_policy", None) == "omit"
        return tags

    @property
    def _method(self) -> str:
        return type(self).__name__

    @property
    def _workers(self) -> dict[str, Any]:
        return {
            "n_jobs": getattr(self, "n_jobs", None),
            "progress": getattr(self, "progress", False),
        }

    def _read(self, X: Any, dim: Any, supervised: bool = False, **options: Any) -> Batch:
        step = getattr(self, "sampling_interval", None)
        policy = check_option("nan_policy", getattr(self, "nan_policy", "omit"), ("omit", "raise"))
        batch = read(X, dim, step, supervised=supervised, fields=self._takes_fields, **options)
        if policy == "raise" and batch.has_missing and not is_lazy(batch.values):
            rows = batch.values.reshape(-1, *(axis.size for axis in batch.axes))
            refuse_gaps(rows, batch.axes, "raise", self._method)
        return batch

    def _with_policy(self, analysis: Analysis) -> Analysis:
        strict = getattr(self, "nan_policy", None) == "raise"
        return replace(analysis, gaps="raise") if strict else analysis

    def _read_first(self, X: Any, y: Any) -> Batch:
        """Read the input of `fit`, and remember where time runs."""
        batch = self._read(X, self.dim, supervised=y is not None)
        self._layout, self._fitted_on_table = batch.layout, batch.is_table
        if hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        self.n_features_in_ = batch.axis.size
        if batch.is_table and not is_lazy(X):
            validate_data(self, X, skip_check_array=True)
        batch = batch.trimmed()
        self._axis = batch.axis
        return batch

    def _read_again(self, X: Any) -> Batch:
        """Read later input as at `fit`. A table must keep its columns, as in scikit-learn."""
        check_is_fitted(self)
        is_frame = isinstance(X, pd.DataFrame)
        if self._fitted_on_table and is_frame:  # before its columns can be misread
            validate_data(self, X, skip_check_array=True, reset=False)
        batch = self._read(X, self._layout.dim_for(X, self.dim))
        if self._fitted_on_table and batch.is_table and not is_frame and not is_lazy(X):
            validate_data(self, X, skip_check_array=True, reset=False)
        return batch.trimmed()


class Analyser(SeriesEstimator):
    """An estimator whose `fit` gives a result."""

    _result_class: ClassVar[type[Result]]

    def _plan(self, batch: Batch) -> Analysis:
        """Check the parameters, set the fitted attributes, and declare the analysis."""
        raise NotImplementedError

    def fit(self, X: Any, y: Any = None) -> Self:
        """Analyse every series in X, and set `result_`.

        Parameters
        ----------
        X : array-like, Series, DataFrame or DataArray
            One series or many. See `dim` for where time runs.
        y : ignored
            If given, the rows of a DataFrame are series, whatever its index.

        Returns
        -------
        self
        """
        batch = self._read_first(X, y)
        analysis = self._with_policy(self._plan(batch))
        arrays = run(analysis, batch, self._method, **self._workers)
        check_lone_series(arrays["analysed"], analysis, self._method)
        self._set_result(arrays, analysis, batch)
        return self

    def _set_result(self, arrays: Mapping[str, Any], analysis: Analysis, batch: Batch) -> None:
        settings = {**self.get_params(deep=False), **analysis.settings}
        for incidental in ("n_jobs", "progress"):
            settings.pop(incidental, None)
        outputs = {
            **analysis.outputs,
            **{k: v for k, v in COUNTS.items() if k not in analysis.outputs},
        }
        dataset = label_outputs(arrays, outputs, analysis.coords, batch, settings)
        self.result_: Any = self._result_class(dataset)
        self.result_._warn()

    def summary(self) -> "Summary":
        """Return ``result_.summary()``."""
        check_is_fitted(self, "result_")
        return self.result_.summary()


class FeatureMaker(TransformerMixin, SeriesEstimator):
    """An estimator whose `transform` gives one row of features for each series."""

    def _features(self, batch: Batch) -> Analysis:
        """Declare the features with `feature_analysis`, as settled at `fit`."""
        raise NotImplementedError

    def _feature_names(self, n: int) -> Sequence[str]:
        """Name the features of series of length n."""
        raise NotImplementedError

    def _n_features(self, n: int) -> int:
        return len(self._feature_names(n))

    def transform(self, X: Any) -> Any:
        """Analyse the series in X with the settings of `fit`, and return their features.

        Parameters
        ----------
        X : array-like, Series, DataFrame or DataArray
            Series laid out as at `fit`.

        Returns
        -------
        ndarray, DataFrame or DataArray
            One row for each series. A DataArray gives a DataArray with a ``feature`` dimension
            in place of time, and a Series or a table of series in columns gives a DataFrame.
        """
        batch = self._read_again(X)
        analysis = self._with_policy(self._features(batch))
        check_length(batch.axis.size, analysis.min_length, f"this fitted {self._method}")
        sizes = {"feature": self._n_features(batch.axis.size)}
        values = run_single(analysis, batch, self._method, sizes, **self._workers)
        return self._label_features(values, batch)

    def _label_features(self, values: Any, batch: Batch) -> Any:
        if batch.layout.kind == "array":
            return values.reshape(batch.n_series, -1)
        names = np.asarray(self._feature_names(batch.axis.size))
        if batch.layout.kind == "pandas":
            index = batch.coords[batch.dims[0]].values if batch.dims else [batch.name or 0]
            return pd.DataFrame(values.reshape(batch.n_series, -1), index, names)
        batch = batch.avoiding({"feature"})
        coords = {**batch.coords, "feature": names}
        return xr.DataArray(values, coords, (*batch.dims, "feature"))

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Return the names of the columns of `transform`.

        Parameters
        ----------
        input_features : array-like of str, optional
            Only checked against the input of `fit`.

        Returns
        -------
        ndarray of str
        """
        check_is_fitted(self)
        if input_features is not None:
            if not np.array_equal(
                getattr(self, "feature_names_in_", input_features), input_features
            ):
                raise ValueError("input_features is not equal to feature_names_in_. Leave it out.")
            if len(input_features) != self.n_features_in_:
                raise ValueError(
                    f"input_features should have length equal to number of features "
                    f"({self.n_features_in_}); got {len(input_features)}."
                )
        return np.asarray(self._feature_names(self._axis.size), dtype=object)
