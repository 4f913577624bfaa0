"""A row of features for each region of a label image."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import ndimage

from skwave._base.parallel import Workers
from skwave._support.limits import check_fits_in_memory
from skwave._types import Array
from skwave.features._images.plan import ImagePlan
from skwave.features._images.scene import Scene


def _paired_by_name(labels: xr.DataArray, image: xr.DataArray, dims: tuple[Any, ...]) -> Array:
    """Return the labels as (y, x), in the order of the image's coordinates."""
    for dim in dims:
        own, wanted = labels.indexes.get(dim), image.indexes.get(dim)
        if own is None or wanted is None or own.equals(wanted):
            continue
        if not own.is_unique or not wanted.isin(own).all():
            raise ValueError(
                f"labels and image have different coordinates along {dim!r}. Put them on one "
                "grid, or pass labels.values to pair them by position."
            )
        labels = labels.sel({dim: wanted})
    return labels.transpose(*dims).values


def _read_labels(labels: Any, scene: Scene) -> Array:
    """Return whole numbers, (y, x), with 0 for the background."""
    has_same_names = isinstance(labels, xr.DataArray) and set(labels.dims) == set(scene.dims)
    if has_same_names and scene.labelled is not None:
        values = _paired_by_name(labels, scene.labelled, scene.dims)
    else:
        values = np.asarray(np.ma.filled(labels, 0))
        if scene.is_transposed:
            values = values.T
    if values.shape != scene.values.shape[1:]:
        raise ValueError(
            f"labels must have one value for each pixel, {scene.values.shape[1:]}; got the shape "
            f"{values.shape}."
        )
    if values.dtype.kind in "iu":
        return values
    if values.dtype.kind in "bf":
        values = np.where(np.isnan(values), 0, values)
        if np.isfinite(values).all() and (values == np.round(values)).all():
            return values.astype(np.int64)
    raise TypeError(
        f"labels must be whole numbers; got other values, of type {values.dtype}. Number the "
        "regions from 1, as skimage.measure.label does."
    )


def region_features(plan: ImagePlan, scene: Scene, labels: Any, workers: Workers) -> pd.DataFrame:
    """Return the features of each region, as if all other pixels were masked."""
    labels = _read_labels(labels, scene)
    present = np.unique(labels[labels > 0])
    check_fits_in_memory(present.size * plan.n_features, "The regions' features", "Use fewer.")
    ranks = np.searchsorted(present, labels, side="right")  # since labels may be huge
    boxes = ndimage.find_objects(ranks)
    rows = np.empty((present.size, plan.n_features))

    def fill(number: int) -> None:
        box = boxes[number]
        own = np.where(ranks[box] == number + 1, scene.values[:, box[0], box[1]], np.nan)
        rows[number] = plan.rows(own[None])[0]

    workers.map(fill, range(present.size))
    names = [feature.name for feature in plan.list_features()]
    return pd.DataFrame(rows, pd.Index(present, name="label"), np.asarray(names, dtype=object))
