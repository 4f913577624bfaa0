"""The plan of the wavestrap."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from skwave._base.analysis import Analysis, Dimension, Needs, Output, Role, Work, single_output
from skwave._base.gaps import refuse_gaps, varies
from skwave._base.level_labels import depth_settings
from skwave._base.plan import Plan
from skwave._base.result import Result
from skwave._input.batch import Batch
from skwave._input.values import is_lazy
from skwave._support.limits import check_fits_in_memory
from skwave._support.seeds import stream
from skwave._types import Array
from skwave._wavelets.packets import Node
from skwave.bootstrap._replicates import Replicates
from skwave.bootstrap._resampler import SHORTEST, Recipe, Resampler
from skwave.bootstrap._statistic import Statistic

_NEEDS = Needs(SHORTEST, variation=True, gaps="trim")
_WORKING_COPIES = 6  # of one series' replicates, while their spread and quantiles are found


def check_distribution_fits(count: int, n_values: int) -> None:
    """Refuse `count` replicates of `n_values` numbers if they cannot be held."""
    size = count * (n_values + _WORKING_COPIES)
    check_fits_in_memory(size, f"A distribution of {count:,} replicates", "Lower n_resamples.")


def _joint_group(batch: Batch) -> Array:
    """Return the series that are resampled jointly."""
    rows = batch.loaded().rows()
    refuse_gaps(rows, batch.axes, "refuse", "Joint resampling")
    if not varies(rows).all():
        raise ValueError(
            f"Series number {varies(rows).argmin()} of X is constant or all missing, so it "
            "cannot be resampled jointly. Leave it out."
        )
    return rows


def _lone_group(x: Array) -> Array | None:
    """Return a series without its missing ends as a group of one, if it can be resampled."""
    group = np.asarray(x, dtype=float)[None, ~np.isnan(x)]
    return group if group.size >= SHORTEST and varies(group)[0] else None


def _series_names(batch: Batch) -> list[Any] | None:
    """Return the labels of a row of series, if they are more than their numbers."""
    if len(batch.dims) != 1 or batch.dims[0] not in batch.coords:
        return None
    names = batch.coords[batch.dims[0]].values.tolist()
    return None if names == list(range(len(names))) else names


def _last_error(statistic: Statistic) -> dict[str, str | None]:
    return {"last_error": statistic.last_error or None}


@dataclass(frozen=True)
class WavestrapPlan(Plan):
    """`count` replicates of `statistic`. After `fit` it keeps the data, to draw more from them."""

    recipe: Recipe
    statistic: Callable[..., Any]
    joint: bool
    count: int
    seed: int
    alpha: float
    data: Batch | None = None

    @property
    def n_levels(self) -> int:
        return self.recipe.depth

    @property
    def _work(self) -> Work:
        return Work.JOINT if self.joint else Work.ONE_BY_ONE

    def _example(self, batch: Batch) -> Array:
        """Return a group to try the statistic on: noise, if no series is at hand."""
        if self.joint:
            return _joint_group(batch)
        if not is_lazy(batch.values):
            for x in batch.items():
                group = _lone_group(x)
                if group is not None:
                    return group
        return stream(0).uniform(1, 2, (1, batch.axis.size))

    def _outputs(self, statistic: Statistic, labels: Array) -> dict[str, Output]:
        replicate = Dimension.labelled("replicate", np.arange(self.count))
        own: tuple[Dimension, ...] = ()
        if statistic.shape:
            own = (Dimension.labelled("component", labels),)
        outputs = {
            "estimate": Output("estimate", own),
            "standard_error": Output("standard error", own),
            "lower": Output("lower bound", own),
            "upper": Output("upper bound", own),
            "distribution": Output("replicates", (*own, replicate)),
            "n_failed": Output("replicates on which the statistic failed", kind="count"),
        }
        if self.recipe.resampling == "auto":
            outputs["delta"] = Output("delta of the whitening model")
            outputs["ar_order"] = Output("AR order of the whitening model", kind="count")
        return outputs

    def analysis(self, batch: Batch) -> Analysis:
        example = self._example(batch)
        statistic = Statistic(self.statistic, example, self.joint)
        check_distribution_fits(self.count, statistic.size * (1 if self.joint else batch.n_series))
        replicates = Replicates(self.recipe, self.seed, self.count)
        assess = replicates.assess if self.joint else replicates.assess_one
        settings = {
            **depth_settings(self.recipe.wavelet, self.n_levels),
            "statistic": self.statistic,
        }
        if self.joint:
            settings["n_joint"] = batch.n_series
        if np.isfinite(statistic.limit):
            settings["statistic_limit"] = statistic.limit
        labels = statistic.labels(example, _series_names(batch) if self.joint else None)
        return Analysis(
            partial(assess, statistic, self.alpha),
            self._outputs(statistic, labels),
            _NEEDS,
            settings,
            self._work,
            placed=True,
            report=partial(_last_error, statistic),
        )

    def after_fit(self, batch: Batch, result: Result) -> Self:
        if not is_lazy(batch.values):
            batch = replace(batch, values=batch.values.copy())
        return replace(self, data=batch)

    def surrogates(self, batch: Batch, seed: int, count: int) -> Analysis:
        """Declare `count` surrogates of each series."""
        dims: tuple[Dimension | Role, ...] = (Dimension("replicate", count), Role.TIME)
        if self.joint:
            _joint_group(batch)
            dims = (Role.SERIES, *dims)
        return Analysis(
            single_output(Replicates(self.recipe, seed, count).surrogates),
            {"values": Output("surrogates", dims)},
            _NEEDS,
            work=self._work,
            placed=True,
        )

    def features(self, batch: Batch) -> Analysis:
        return self.surrogates(batch, self.seed, 1)

    def feature_names(self, n: int) -> list[str]:
        return [f"surrogate_{t}" for t in range(n)]

    def bases(self, batch: Batch) -> list[list[Node]]:
        """Return the nodes that are resampled, for each group."""
        groups = [_joint_group(batch)] if self.joint else map(_lone_group, batch.rows())
        return [[] if x is None else list(Resampler(x, self.recipe).basis) for x in groups]
