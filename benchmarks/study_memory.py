"""Bias, coverage, size and power of the long-memory methods. About two minutes."""

import warnings

import numpy as np
from common import coverage, show
from scipy import stats

import skwave as sw

warnings.filterwarnings("ignore", "delta is at the")
rng = np.random.default_rng(3)
N, RUNS = 4096, 3000
BOUND = np.sqrt(6 / (np.pi**2 * N))
others = {
    "LSE": sw.FDWaveletLSE(),
    "LSE, ordinary": sw.FDWaveletLSE(weighted=False),
    "LSE, robust": sw.FDWaveletLSE(robust=True),
}
rows = {}
for delta in (-0.4, 0, 0.25, 0.45, 0.9, 1.4):
    x = sw.FDProcess(delta).simulate(N, RUNS, random_state=rng)
    mle = sw.FDWaveletMLE().fit(x).result_
    errors = mle.delta.values - delta
    results = [mle, *(estimator.fit(x).result_ for estimator in others.values())]
    exact = sw.FDExactMLE().fit(x[:1000]).result_ if delta < 0.5 else None
    rows[f"delta = {delta}"] = [
        f"{errors.mean():.4f}",
        f"{np.sqrt((errors**2).mean()) / BOUND:.2f}",
        100 * float((mle.gof_pvalue < 0.05).mean()),
        *(coverage(result.lower, result.upper, delta) for result in results),
        coverage(exact.lower, exact.upper, delta) if exact else np.nan,
    ]
columns = ["MLE bias", "MLE RMSE / bound", "fit test rejects (%)", "MLE", *others, "exact MLE"]
show("N = 4096, LA(8); the last five columns are coverage (%)", rows, columns)

time = np.linspace(0, 1, 1024)
rows = {}
for delta in (0, 0.25, 0.4, 0.8):
    noise = sw.FDProcess(delta).simulate(time.size, 4000, random_state=rng)
    rows[f"delta = {delta}"] = []
    for rise in (0, 1, 3):
        x = noise + rise * time
        ordinary = stats.pearsonr(x, np.broadcast_to(time, x.shape), axis=1).pvalue
        rows[f"delta = {delta}"] += [
            100 * float(sw.TrendTest().fit(x).result_.reject.mean()),
            100 * (ordinary <= 0.05).mean(),
        ]
columns = [f"{test}, rise {rise}" for rise in (0, 1, 3) for test in ("TrendTest", "t test")]
show("Rejections (%) at 5%, N = 1024, for a linear rise in innovation deviations", rows, columns)
