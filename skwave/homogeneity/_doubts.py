"""Tell whether a rejection may be due to heavy tails or clustering, and to no change."""

import numpy as np

from skwave._types import Array
from skwave.filters import WaveletFilter
from skwave.homogeneity._columns import each_level
from skwave.homogeneity._overall import alpha_for_each, counted_levels
from skwave.homogeneity._robust import robust_test

# When the coefficients are called heavy-tailed.
_GAUSSIAN_KURTOSIS = 3
_KURTOSIS_VARIANCE = 24  # over n, for Gaussian values
_STANDARD_ERRORS = 3
_LEAST_EXCESS = 0.3  # less hardly moves the test's size
_FINE_LEVELS = 3  # deeper ones have too few coefficients to tell

_CLUSTERED = 0.9  # the probability at level 1, which Gaussian series seldom reach
# A quick look comes first: the sizes in runs of this many DWT coefficients must vary more than
# chance gives, by this many standard errors.
_RUN = 8
_HINT = 1.5


def looks_heavy_tailed(kurtosis: Array, n: Array) -> Array:
    """Tell whether the kurtosis is clearly high at a fine level. Levels are the last axis."""
    standard_error = np.sqrt(_KURTOSIS_VARIANCE / np.maximum(n, 1))
    margin = np.maximum(_STANDARD_ERRORS * standard_error, _LEAST_EXCESS)
    return (kurtosis > _GAUSSIAN_KURTOSIS + margin)[..., :_FINE_LEVELS].any(axis=-1)


def _may_cluster(w: Array) -> Array:
    """Tell whether large coefficients tend to share their runs. With gaps, say that they may."""
    n_runs = w.shape[1] // _RUN
    if n_runs < _RUN:
        return np.ones(len(w), bool)
    sizes = np.abs(w[:, : n_runs * _RUN]).reshape(len(w), n_runs, _RUN)
    by_chance = sizes.var(axis=(1, 2)) / _RUN * (1 + _HINT * np.sqrt(2 / n_runs))
    return ~(sizes.mean(axis=2).var(axis=1) <= by_chance)


def find_doubtful(
    x: Array,
    wavelet: WaveletFilter | None,
    alpha: float,
    rejected: Array,
    kurtosis: Array,
    n: Array,
) -> Array:
    """Tell which `rejected` rows are heavy-tailed or clustered, and pass the robust test.

    That test is slower, so a row is dropped from it as soon as its answer is known.
    """
    doubtful = np.zeros(len(x), bool)
    rows = np.flatnonzero(rejected)
    if not rows.size:
        return doubtful
    heavy = looks_heavy_tailed(kurtosis[rows], n[rows])
    finest = next(each_level(x[rows], wavelet, depth=1))
    is_suspect = heavy | _may_cluster(finest.decimated)
    rows, heavy = rows[is_suspect], heavy[is_suspect]
    if not rows.size:
        return doubtful
    counted = counted_levels(~np.isnan(kurtosis[rows]), n[rows])
    level_alpha = alpha_for_each(alpha, counted)
    undecided, inherited = np.arange(rows.size), None
    for k, level in enumerate(each_level(x[rows], wavelet, depth=n.shape[1])):
        test = robust_test(level.rows(undecided), inherited)
        stays = ~((test.pvalue <= level_alpha[undecided]) & counted[undecided, k])
        if k == 0:
            stays &= heavy | (test.chance_of_clustering > _CLUSTERED)
        undecided, inherited = undecided[stays], test.inheritance(level)[stays]
        if not undecided.size:
            break
    doubtful[rows[undecided]] = True
    return doubtful
