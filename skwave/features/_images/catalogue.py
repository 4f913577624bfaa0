"""The names and definitions of the features of images."""

from skwave._kernels.texture_statistics import Statistic
from skwave.features._catalogue import Feature

FAMILIES = ("intensity", "energy", "shape", "second_order", "direction", "channels")

INTENSITY = (
    Feature("mean", "intensity", "mean of the pixels"),
    Feature("log_std", "intensity", "log of the standard deviation of the pixels"),
    Feature("skewness", "intensity", "skewness of the pixels"),
)

_BY_FAMILY = {
    "energy": {
        Statistic.log_slope: "log of the mean size of the slope",
        Statistic.log_curvature_ratio: "log of mean |curvature| over mean slope",
        Statistic.log_saddle_ratio: "log of mean saddle over mean |curvature|",
    },
    "shape": {
        Statistic.slope_evenness: "mean over RMS of the slope, low for a few sharp edges",
        Statistic.curvature_evenness: "mean over RMS of |curvature|, low for a few spots or lines",
        Statistic.curvature_skew: "share of squared curvature in hollows less that in peaks",
        Statistic.spot_balance: "mean cube of curvature over strength, positive for dark spots",
        Statistic.edge_bend: "mean curvature along the slope less that across it, contrast removed",
        Statistic.line_likeness: "mean of edge bend times curvature, high for lines, low for spots",
    },
    "second_order": {
        Statistic.bright_roughness: "how much brighter the rough places are, in deviations",
        Statistic.patchiness: "mean |detail| of the finer level's strength, over its mean",
    },
    "direction": {
        Statistic.slope_cos2: "share of squared slope along x less that along y",
        Statistic.slope_sin2: "share of squared slope along x = y less that along x = -y",
        Statistic.saddle_cos4: "share of squared saddle on the axes less that on the diagonals",
        Statistic.edge_cos2: "mean squared slope along x less that along y, contrast removed",
        Statistic.slope_coherence: "how far the slopes share one direction, from 0 to 1",
        Statistic.grid_coherence: "how far the slopes share one pair of axes, contrast removed",
        Statistic.edge_coherence: "how far the slopes share one direction, contrast removed",
    },
}
WITH_UNITS = {Statistic.log_slope}
_ORIENTED = {
    Statistic.slope_cos2,
    Statistic.slope_sin2,
    Statistic.saddle_cos4,
    Statistic.edge_cos2,
    Statistic.log_saddle_ratio,  # no 3 x 3 stencils give a saddle the same size at every angle
}
_POOLED = {Statistic.slope_coherence, Statistic.grid_coherence, Statistic.edge_coherence}
# The coarsest level has the fewest independent coefficients. Its other statistics are so noisy
# that they cost a classifier more than they tell it.
_STEADY = {
    Statistic.log_slope,
    Statistic.slope_evenness,
    Statistic.curvature_evenness,
    Statistic.patchiness,
}
_ALWAYS_IN_FULL = 2  # levels


def level_features(
    wavelet: str, level: int, depth: int, families: tuple[str, ...], rotation_invariant: bool
) -> dict[Statistic, Feature]:
    """Return the features of one channel at a level."""
    kept = set(Statistic) - (_ORIENTED if rotation_invariant else _POOLED)
    if level == 1:  # which has no finer level
        kept.remove(Statistic.patchiness)
    if level == depth and level > _ALWAYS_IN_FULL:
        kept &= _STEADY
    return {
        statistic: Feature(
            f"{statistic.name}_{wavelet}_W{level}", family, f"{text} ({wavelet}, level {level})"
        )
        for family in families
        for statistic, text in _BY_FAMILY.get(family, {}).items()
        if statistic in kept
    }


def over_channels(feature: Feature) -> Feature:
    """Return the mean of a feature over the channels."""
    return feature._replace(definition=f"Mean over the channels: {feature.definition}")


def pair_feature(first: str, second: str) -> Feature:
    """Return the feature that relates two channels."""
    definition = f"Fisher's z of the correlation between the pixels of {first} and {second}"
    return Feature(f"{first}__{second}__correlation", "channels", definition)
