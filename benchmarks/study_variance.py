"""Coverage of the intervals of the variance estimators. About ten minutes."""

import numpy as np
from common import PROCESSES, coverage, show
from scipy import signal

import skwave as sw

N, RUNS, LEVELS = 1024, 4000, 5
rng = np.random.default_rng(1)


def covered(estimator, x, truth):
    result = estimator.fit(x).result_
    return coverage(result.lower, result.upper, truth)


def span(values):
    return f"{np.min(values):.1f} to {np.max(values):.1f}"


estimators = {
    **{
        interval: sw.WaveletVariance(n_levels=LEVELS, interval=interval)
        for interval in ("auto", "eta1", "eta3", "gaussian", "multitaper")
    },
    "median, auto": sw.MWaveletVariance(n_levels=LEVELS),
    "median, normal": sw.MWaveletVariance(n_levels=LEVELS, interval="normal"),
}
cases = {
    name: (process.simulate(N, RUNS, random_state=rng), process.wavelet_variance("la8", LEVELS))
    for name, process in PROCESSES.items()
}
rows = {
    name: [span(covered(e, *case)) for e in estimators.values()] for name, case in cases.items()
}
heavy = rng.standard_t(5, (RUNS, N)), 5 / 3 * 0.5 ** np.arange(1, LEVELS + 1)
rows["t(5) noise"] = [span(covered(e, *heavy)) for e in list(estimators.values())[:5]] + ["", ""]
show("Coverage (%) of 95% intervals over levels 1 to 5, LA(8), N = 1024", rows, list(estimators))

rows = {}
for psi in ("logistic", "huber", "huber-mean", "hybrid"):
    estimator = sw.MWaveletVariance(n_levels=LEVELS, psi=psi)
    gaussian = list(cases.values())[:6]
    rows[psi] = [span([covered(estimator, x[:2000], truth) for x, truth in gaussian])]
show("The other psi functions, on the first six processes", rows, ["coverage"])

rows = {}
for name in ("white noise", "AR(1), 0.9", "FD(0.45)", "FD(1.2)"):
    x = cases[name][0][:2000].copy()
    x[rng.random(x.shape) < 0.1] = np.nan
    truth = PROCESSES[name].wavelet_variance("haar", 6).values
    result = sw.WaveletVariance("haar", n_levels=6).fit(x).result_
    error = 100 * np.abs(result.variance.values.mean(axis=0) / truth - 1).max()
    rows[name] = [error, span(coverage(result.lower, result.upper, truth))]
show("10% missing at random, Haar levels 1 to 6", rows, ["largest bias (%)", "coverage"])

rows = {}
for phi in (0, 0.7):
    fields = rng.standard_normal((1500, 148, 148))
    for axis in (1, 2):
        fields = signal.lfilter([1], [1, -phi], fields, axis=axis)
    along = sw.ARFIMAProcess(ar=phi).wavelet_variance("haar", 3).values
    rows[f"separable AR(1), {phi}"] = [
        span(covered(kind(n_levels=3, dim=(-2, -1)), fields[:, 20:, 20:], np.outer(along, along)))
        for kind in (sw.WaveletVariance, sw.MWaveletVariance)
    ]
show("Fields of 128 x 128, Haar, 3 x 3 levels", rows, ["mean", "median"])

rows = {}
for name in ("white noise", "AR(1), 0.9", "AR(1), -0.9", "FD(0.45)"):
    x, rows[name] = cases[name][0], []
    for robust in (False, True):
        found = []
        for rho in (0, 0.7):
            bounds = []
            for a, b in zip(x[::2], x[1::2], strict=True):
                pair = [a, rho * a + np.sqrt(1 - rho**2) * b]
                result = sw.WaveletCovariance(n_levels=4, robust=robust).fit(pair).result_.dataset
                bounds.append(
                    [result[f"correlation_{s}"].values[:, 0, 1] for s in ("lower", "upper")]
                )
            found.append(coverage(*np.moveaxis(bounds, 1, 0), rho))
        rows[name].append(span(found))
show("Wavelet correlations of 0 and 0.7, levels 1 to 4", rows, ["classical", "robust"])

white = cases["white noise"][0]
rows = {
    "white noise": [
        span(covered(sw.WaveletPacketSpectrum(robust=r), white, 1)) for r in (False, True)
    ]
}
show("Packet spectrum, 32 bands", rows, ["classical", "robust"])
