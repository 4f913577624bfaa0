"""How often the papers' memory estimators warn, and how well the trend's interval covers.

About a minute.
"""

import warnings

import numpy as np
import pandas as pd
from common import coverage, show

import skwave as sw

RUNS = 3000
rng = np.random.default_rng(5)
ESTIMATORS = {
    "FDWaveletMLE": sw.FDWaveletMLE(),
    "with Haar": sw.FDWaveletMLE("haar"),
    "FDWaveletLSE": sw.FDWaveletLSE(),
    "FDWaveletLSE, robust": sw.FDWaveletLSE(robust=True),
    "TrendTest": sw.TrendTest(),
}


def monthly(x):
    return pd.DataFrame(x.T, pd.period_range("1700-01", periods=x.shape[1], freq="M"))


def fd_series(n):
    """FD noise with deltas from -0.4 to 1.4."""
    deltas = rng.uniform(-0.4, 1.4, RUNS // 25)
    return np.vstack([sw.FDProcess(delta).simulate(n, 25, random_state=rng) for delta in deltas])


def fit(estimator, x):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = estimator.fit(monthly(x)).result_
    return result, any(issubclass(one.category, sw.AssumptionWarning) for one in caught)


def warning_rate(estimator, x):
    """The percentage of series that would warn alone, and a star if they warn as a batch."""
    result, batch_warns = fit(estimator, x)
    rate = 100 * float((result.seasonal | (result.gof_pvalue < 0.004)).mean())
    return f"{rate:.1f}{'*' if batch_warns else ''}"


samples = {f"FD, N = {n}": fd_series(n) for n in (128, 600, 4096)}
samples["AR(1), 0.5, N = 600"] = sw.ARFIMAProcess(ar=0.5).simulate(600, RUNS, random_state=rng)
cycle = np.sin(2 * np.pi * np.arange(600) / 12)
samples["FD plus a cycle of amplitude 1, N = 600"] = fd_series(600) + cycle
rows = {name: [warning_rate(one, x) for one in ESTIMATORS.values()] for name, x in samples.items()}
show("Fits that give an AssumptionWarning (%); * if the whole batch does", rows, ESTIMATORS)

rows = {}
for n in (128, 600):
    rows[f"N = {n}"] = []
    for delta in (0, 0.4, 0.8):
        result = fit(sw.TrendTest(), sw.FDProcess(delta).simulate(n, 2 * RUNS, random_state=rng))[0]
        rows[f"N = {n}"].append(coverage(result.lower, result.upper, 0))
show("Coverage (%) of TrendTest's 95% interval", rows, ["delta = 0", "0.4", "0.8"])
