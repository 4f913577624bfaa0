"""The wavestrap beside the truth, the paper's Table 7.1 and other bootstraps. About ten minutes."""

import warnings

import numpy as np
from arch.bootstrap import CircularBlockBootstrap, optimal_block_length
from common import coverage, peak, show
from scipy import fft, signal, stats
from statsmodels.tsa.stattools import levinson_durbin

import skwave as sw

warnings.simplefilter("ignore", sw.AssumptionWarning)
rng = np.random.default_rng(5)
REPLICATES = 200
TABLE = {
    "WN": sw.FDProcess(0),
    "AR(1)": sw.ARFIMAProcess(ar=0.9),
    "MA(1)": sw.ARFIMAProcess(ma=0.99),
    "FD": sw.FDProcess(0.45),
}
OUTSIDE = {
    "peak": peak(0.95, 0.15),
    "AR(1), -0.8": sw.ARFIMAProcess(ar=-0.8),
    "FGN(0.85)": sw.FGNProcess(0.85),
    "ARFIMA(1, 0.3, 0)": sw.ARFIMAProcess(0.5, 0.3),
    "ARFIMA(1, 0.35, 1)": sw.ARFIMAProcess(-0.5, 0.35, 0.2),
}
PAPER = {
    "DWT": {"basis": "dwt"},
    "portmanteau": {"basis": "adaptive", "white_noise_test": "ljung-box"},
    "periodogram": {"basis": "adaptive"},
}
# For each process and length: the three methods with periodic, then with reflection boundaries.
PUBLISHED = {
    ("WN", 128): [8.2, 8.7, 8.8, 8.3, 8.6, 8.7],
    ("WN", 1024): [3.1, 3.1, 3.1, 3.2, 3.2, 3.1],
    ("AR(1)", 128): [5.7, 5.2, 5.1, 5.5, 5.1, 5.4],
    ("AR(1)", 1024): [1.6, 1.5, 1.5, 1.6, 1.5, 1.5],
    ("MA(1)", 128): [7.1, 6.8, 6.8, 7.0, 6.8, 6.6],
    ("MA(1)", 1024): [2.6, 2.4, 2.3, 2.6, 2.4, 2.4],
    ("FD", 128): [9.4, 8.3, 8.5, 9.9, 8.8, 9.6],
    ("FD", 1024): [4.4, 4.2, 4.2, 4.7, 4.5, 4.7],
}


def statistics(x, axis=-1):
    """The lag-one autocorrelation, the variance and the mean."""
    mean = x.mean(axis=-1)
    x = x - mean[..., None]
    return np.array([np.vecdot(x[..., 1:], x[..., :-1]) / np.vecdot(x, x), x.var(axis=-1), mean])


def blocks(x):
    size = max(round(optimal_block_length(x)["circular"].iloc[0]), 2)
    return np.array(
        [data[0] for data, _ in CircularBlockBootstrap(size, x, seed=rng).bootstrap(REPLICATES)]
    )


def sieve(x):
    """Resample the residuals of the autoregression that AIC prefers."""
    x = x - x.mean()
    *_, variances, coefficients = levinson_durbin(x, int(10 * np.log10(x.size)))
    variances[0] = x.var()
    order = np.argmin(x.size * np.log(variances) + 2 * np.arange(variances.size))
    polynomial = np.append(1, -coefficients[1 : order + 1, order])
    residuals = signal.lfilter(polynomial, 1, x)[order:]
    draws = rng.choice(residuals - residuals.mean(), (REPLICATES, x.size + 300))
    return signal.lfilter([1], polynomial, draws)[:, 300:]


def scramble(x):
    phases = np.exp(2j * np.pi * rng.random((REPLICATES, x.size // 2 + 1)))
    return fft.irfft(fft.rfft(x - x.mean()) * phases)


def wavestrap(x, **options):
    return (
        sw.Wavestrap(statistics, n_resamples=REPLICATES, random_state=rng, **options).fit(x).result_
    )


errors, covers, reproduced = {}, {}, {}
cells = [(*cell, TABLE[cell[0]]) for cell in PUBLISHED] + [
    (name, 512, p) for name, p in OUTSIDE.items()
]
for name, n, process in cells:
    truth = statistics(process.simulate(n, 20_000, random_state=rng))
    x, label = process.simulate(n, 1000, random_state=rng), f"{name}, {n}"
    result, spread = wavestrap(x), truth.std(axis=1)
    peers = [
        np.mean([statistics(draw(one))[0].std(ddof=1) for one in x[:200]])
        for draw in (blocks, sieve, scramble)
    ]
    ours = result.standard_error.values.mean(axis=0) / spread
    errors[label] = [100 * spread[0], ours[0], *(peers / spread[0]), *ours[1:]]
    acvs = process.acvs(1)
    of_expected = coverage(result.lower, result.upper, truth.mean(axis=1))
    of_process = coverage(result.lower, result.upper, [acvs[1] / acvs[0], acvs[0], 0])
    covers[label] = [*of_expected, *of_process[:2]]
    if (name, n) in PUBLISHED:
        found = [
            wavestrap(x[:150], resampling="iid", boundary=boundary, **options)
            .standard_error[:, 0]
            .mean()
            for boundary in ("periodic", "reflection")
            for options in PAPER.values()
        ]
        reproduced[label] = 100 * np.array(found) / PUBLISHED[name, n]

columns = [
    "true x 100",
    "Wavestrap",
    "blocks",
    "AR sieve",
    "scrambling",
    "Wavestrap, variance",
    "Wavestrap, mean",
]
show("Mean standard error over the true one, for the lag-one autocorrelation", errors, columns, 2)
columns = [
    "E[autocorrelation]",
    "E[variance]",
    "mean",
    "process autocorrelation",
    "process variance",
]
show("Coverage (%) of the default 95% interval", covers, columns)
columns = [f"{method}, {boundary}" for boundary in ("periodic", "reflection") for method in PAPER]
show("The paper's settings, over its Table 7.1", reproduced, columns, 2)

rows = {}
for name, process in {"AR(1), 0.9": TABLE["AR(1)"], "FD(0.4)": sw.FDProcess(0.4)}.items():
    x, y = process.simulate(256, 4000, random_state=rng).reshape(2, 2000, 256)
    result = sw.WavestrapCorrelationTest(n_resamples=199, random_state=rng).fit(x, y).result_
    rows[name] = [
        100 * float(result.reject.mean()),
        100 * (stats.pearsonr(x, y, axis=1).pvalue <= 0.05).mean(),
    ]
show(
    "Rejections (%) at 5% for independent series, N = 256",
    rows,
    ["WavestrapCorrelationTest", "Pearson"],
)
