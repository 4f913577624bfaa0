"""What the classical and the robust variance estimators share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from skwave._base.analysis import Analysis, Output
from skwave._base.estimator import Analyser, FeatureMaker, feature_analysis
from skwave._base.level_labels import wavelet_setting
from skwave._input.batch import Batch
from skwave._input.values import is_lazy
from skwave._stats.mean_type import Estimate
from skwave._support.checks import check_alpha, check_flag, check_length
from skwave._types import Array
from skwave._wavelets.depth import choose_depth, per_axis
from skwave.filters import WaveletFilter
from skwave.variance._coefficients import Levels
from skwave.variance._results import COLLAPSED, LOST_LEVELS


def log_variance(variance: Array, floor: float = np.finfo(float).tiny) -> Array:
    """Take logs, with `floor` in place of zero so that they are finite."""
    return np.log(np.where(variance == 0, floor, variance))


def _feature_rows(
    estimate: Callable[[Array], Estimate], floor: float | None, x: Array
) -> dict[str, Any]:
    found = {name: values.reshape(len(x), -1) for name, values in estimate(x).items()}
    rows = found["variance"]
    return {
        "values": rows if floor is None else log_variance(rows, floor),
        "lost": np.isnan(rows).any(axis=1),
        "collapsed": found.get("collapsed", np.zeros((len(x), 1), bool)).any(axis=1),
    }


def variance_features(
    estimate: Callable[[Array], Estimate], log: bool, fitted: xr.DataArray, **options: Any
) -> Analysis:
    """Declare the ``variance`` that `estimate` finds as features.

    Zero is floored just below the `fitted` variances: a far lower log would swamp a scaler.
    """
    seen = np.empty(0) if is_lazy(fitted) else fitted.values[fitted.values > 0]
    floor = seen.min() / 10 if seen.size else np.finfo(float).tiny
    function = partial(_feature_rows, estimate, floor if log else None)
    return feature_analysis(function, {"lost": LOST_LEVELS, "collapsed": COLLAPSED}, **options)


class VarianceEstimator(FeatureMaker, Analyser):
    """Settles the levels of series or fields, and turns variances into features."""

    _takes_fields = True
    n_levels: Any
    diagonal: bool
    alpha: float
    log: bool

    def _settle(
        self,
        batch: Batch,
        wavelet: WaveletFilter,
        needed: Callable[[int], int],
        preferred: Callable[[int], int] | None = None,
        whole: Callable[[int], float] | None = None,
        **options: Any,
    ) -> Levels:
        """Choose the levels, given the length that each needs."""
        check_alpha(self.alpha)
        check_flag("log", self.log)
        if check_flag("diagonal", self.diagonal) and not batch.is_field:
            raise ValueError("diagonal=True is for fields. Name two dimensions, as dim=(-2, -1).")
        depths = tuple(
            choose_depth(depth, axis.size, needed, wavelet, preferred=preferred, whole=whole)
            for axis, depth in zip(
                batch.axes, per_axis(self.n_levels, len(batch.axes)), strict=True
            )
        )
        self._levels, self._axes = Levels(wavelet, depths, self.diagonal, **options), batch.axes
        self._lengths = [needed(depth) for depth in depths]
        self.n_levels_ = depths if batch.is_field else depths[0]
        return self._levels

    def _declare(
        self, function: Callable[..., Any], extras: dict[str, Output], **settings: Any
    ) -> Analysis:
        """Declare the usual outputs and `extras`, all by level."""
        outputs = {
            "variance": Output("wavelet variance", power=2),
            "lower": Output("lower bound", power=2),
            "upper": Output("upper bound", power=2),
            "n_coefficients": Output("number of coefficients", kind="count"),
            "error_dof": Output("degrees of freedom of the standard error"),
            **extras,
        }
        dims = self._levels.dims(self._axes)
        return Analysis(
            function,
            {name: Output(o.long_name, dims, o.power, o.kind) for name, o in outputs.items()},
            self._levels.coords(self._axes),
            {**wavelet_setting(self._levels.wavelet), "n_levels": self.n_levels_, **settings},
            min_length=self._levels.wavelet.length if not self._levels.boundary else 2,
        )

    def _variance_features(
        self, batch: Batch, variances: Callable[..., Estimate], **options: Any
    ) -> Analysis:
        for axis, length in zip(batch.axes, self._lengths, strict=True):
            check_length(axis.size, length, f"n_levels={self.n_levels_}, as settled at fit,")
        return variance_features(
            partial(variances, levels=self._levels),
            self.log,
            self.result_.variance,
            min_length=2,
            **options,
        )

    def _feature_names(self, n: int) -> list[str]:
        prefix = "log_variance" if self.log else "variance"
        return [f"{prefix}_{name}" for name in self._levels.names(self._axes)]
