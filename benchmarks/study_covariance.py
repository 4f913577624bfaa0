"""The size of the wavelet correlation's test, and the coverage of the intervals derived from it.

Name the parts to run: size, lagged, regression. By default all run.
"""

import sys
import warnings

import numpy as np
from common import PROCESSES, show
from scipy.signal import lfilter

import skwave as sw

warnings.simplefilter("ignore", UserWarning)
rng = np.random.default_rng(0)
N = 512  # so that the deepest default level has hardly more coefficients than it must
BURN_IN = 200


def gaussian(name):
    return lambda count, n=N: PROCESSES[name].simulate(n, count, random_state=rng)


def garch(count, n=N):
    values, variance = rng.normal(size=(BURN_IN + n, count)), 1.0
    for step in values:
        step *= np.sqrt(variance)
        variance = 0.02 + 0.08 * step**2 + 0.9 * variance
    return values[BURN_IN:].T


def shared_volatility(count, n=N):
    log_deviation = lfilter([0.1], [1, -0.97], rng.normal(size=BURN_IN + n))[BURN_IN:]
    return np.exp(log_deviation) * rng.normal(size=(count, n))


def with_gaps(count, n=N):
    return np.where(rng.random(n) < 0.01, np.nan, rng.normal(size=(count, n)))


NOISES = {
    **{name: gaussian(name) for name in ("white noise", "AR(1), 0.9", "AR(1), -0.9", "FD(0.45)")},
    "t(3)": lambda count, n=N: rng.standard_t(3, (count, n)),
    "GARCH, 0.08 and 0.9": garch,
    "shared volatility": shared_volatility,
    "1% missing": with_gaps,
}


def span(percentages):
    return f"{np.min(percentages):.1f} to {np.max(percentages):.1f}"


def over_levels(hits):
    """Give the range of the percentages by level. The depth may differ between runs."""
    depth = max(map(len, hits))
    return span([100 * np.mean([run[j] for run in hits if len(run) > j]) for j in range(depth)])


def size():
    settings = {
        "classical": ({}, N),
        "robust": ({"robust": True}, N),
        "classical, N = 128": ({}, 128),
        "Haar": ({"wavelet": "haar"}, N),
    }
    pairs, rows = np.triu_indices(40, 1), {}
    for name, draw in NOISES.items():
        rows[name] = []
        for options, n in settings.values():
            fits = [sw.WaveletCovariance(**options).fit(draw(40, n)) for _ in range(6)]
            rows[name].append(
                over_levels([f.result_.pvalue.values[:, *pairs] < 0.05 for f in fits])
            )
    show("Rejections at 5%, over the default levels", rows, list(settings))


def lagged():
    """The second series of each pair is 0.7 times the first, two steps later, plus its like."""
    lags, n_pairs, rows = np.arange(-3, 4), 10, {}
    for name in ("white noise", "AR(1), 0.9"):
        acvs = PROCESSES[name].acvs(N)
        two_sided, truth = np.r_[acvs[:0:-1], acvs], []
        for level in range(1, 6):
            taps = sw.filters.wavelet_filter("la8").level_filter(level)
            filtered = np.convolve(two_sided, np.correlate(taps, taps, "full"), "same")
            truth.append(0.7 * filtered[N + lags - 2] / filtered[N])
        hits, own = [], np.arange(n_pairs)
        for _ in range(40):
            a, b = np.split(NOISES[name](2 * n_pairs, N + 2), 2)
            X = np.vstack([a[:, 2:], 0.7 * a[:, :-2] + np.sqrt(1 - 0.7**2) * b[:, 2:]])
            found = sw.WaveletCovariance().fit(X).cross_correlation(3, alpha=0.05)
            lower, upper = (found[end].values[:, own, own + n_pairs] for end in ("lower", "upper"))
            hits.append((lower <= np.array(truth)[:, None]) & (np.array(truth)[:, None] <= upper))
        rows[name] = 100 * np.mean(hits, axis=(0, 2, 3))
    show("Coverage of cross-correlations at lags -3 to 3, by level", rows, range(1, 6))


def cover_both(name, n_series, r, robust, n_runs):
    """Every pair has the correlation r. Levels that have too few values are counted apart."""
    matrix = np.where(np.eye(n_series), 1, r)
    inverse, pairs = np.linalg.inv(matrix), np.triu_indices(n_series, 1)
    multiple, partial = np.sqrt(1 - 1 / inverse[0, 0]), -inverse[0, 1] / inverse[0, 0]
    X = np.array([np.linalg.cholesky(matrix) @ NOISES[name](n_series) for _ in range(n_runs)])
    result = sw.WaveletCovariance(robust=robust).fit(X).result_
    found = result.multiple_correlation()
    has_enough = (found.effective_size > n_series).values.mean(axis=(0, 2)) > 0.5
    of_multiple = ((found.lower <= multiple) & (multiple <= found.upper)).values.mean(axis=(0, 2))
    found = result.partial_correlation()
    hits = ((found.lower <= partial) & (partial <= found.upper)).values[..., *pairs]
    of_partial = hits.mean(axis=(0, 2))
    levels = f"1 to {has_enough.sum()}"
    return [
        f"{multiple:.2f}",
        levels,
        *(span(100 * c[has_enough]) for c in (of_multiple, of_partial)),
    ]


def regression():
    cases = [
        *(("white noise", 2, r, False, 500) for r in (0, 0.2, 0.9)),
        *(("white noise", 4, r, False, 300) for r in (0, 0.15, 0.7)),
        *(("white noise", 20, r, False, 60) for r in (0, 0.03, 0.5)),
        *((name, 8, 0.2, False, 120) for name in NOISES if name != "white noise"),
        ("t(3)", 4, 0.7, False, 120),
        ("GARCH, 0.08 and 0.9", 4, 0.7, False, 120),
        ("t(3)", 8, 0.2, True, 60),
    ]
    rows = {}
    for name, n_series, r, robust, n_runs in cases:
        label = f"{name}, {n_series} series, r = {r}" + (", robust" if robust else "")
        rows[label] = cover_both(name, n_series, r, robust, n_runs)
    show("Coverage, over the levels", rows, ["true multiple", "levels", "multiple", "partial"])


if __name__ == "__main__":
    parts = [size, lagged, regression]
    for part in [part for part in parts if part.__name__ in sys.argv] or parts:
        part()
