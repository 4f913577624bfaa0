"""Coverage of the intervals of the mean-type wavelet variance. A few minutes.

Name parts, such as ``gaps``, to run only those.
"""

import warnings

import numpy as np
from common import PROCESSES, coverage, show
from interval_cases import RUNS, USUAL, covered, run, show_default_levels, show_fields, span

import skwave as sw

WHITE = PROCESSES["white noise"]


def default_levels(rng):
    show_default_levels(sw.WaveletVariance, rng)


def garch(arch, memory, n, rng, warm_up=500):
    """GARCH(1, 1) of unit variance."""
    x, variance = rng.standard_normal((warm_up + n, RUNS)), np.ones(RUNS)
    for now in x:
        now *= np.sqrt(variance)
        variance = 1 - arch - memory + arch * now**2 + memory * variance
    return x[warm_up:].T


def rain(n, rng, wet=0.3, shape=0.7):
    """Gamma amounts on some days, scaled to unit variance."""
    amounts = rng.gamma(shape, size=(RUNS, n)) * (rng.random((RUNS, n)) < wet)
    return amounts / np.sqrt(wet * shape * (1 + shape) - (wet * shape) ** 2)


def streamed(x, process):
    depth = sw.WaveletVariance().fit(x[0]).n_levels_
    result = sw.WaveletVariance(n_levels=depth).partial_fit(x).result_
    return coverage(result.lower, result.upper, process.wavelet_variance("la8", depth))


def kinds_of_interval(rng):
    cases = {
        name: (PROCESSES[name].simulate(1024, RUNS, random_state=rng), PROCESSES[name])
        for name in ("FD(0.45)", "AR(1), -0.9")
    }
    uncorrelated = {
        "t(5) noise": rng.standard_t(5, (RUNS, 1024)) / np.sqrt(5 / 3),
        "GARCH, 0.1 and 0.8": garch(0.1, 0.8, 1024, rng),
        "GARCH, 0.05 and 0.9": garch(0.05, 0.9, 1024, rng),
        "GARCH, 0.08 and 0.9": garch(0.08, 0.9, 1024, rng),
        "rain, N = 200": rain(200, rng),
    }
    cases |= {name: (x, WHITE) for name, x in uncorrelated.items()}
    intervals, rows = ("auto", "eta1", "eta3", "multitaper"), {}
    for name, case in cases.items():
        found = [covered(sw.WaveletVariance(interval=interval), *case) for interval in intervals]
        rows[name] = [span([one]) for one in (*found, streamed(*case))]
    show("LA(8), N = 1024, every default level", rows, [*intervals, "auto, partial_fit"])


def other_alphas(rng):
    process, alphas, rows = PROCESSES["FD(0.45)"], (0.01, 0.05, 0.2), {}
    for n in (64, 300):
        result = sw.WaveletVariance().fit(process.simulate(n, 4 * RUNS, random_state=rng)).result_
        truth = process.wavelet_variance("la8", result.level.size)
        bounds = [result.conf_int(alpha) for alpha in alphas]
        rows[f"N = {n}"] = [span([coverage(ends.lower, ends.upper, truth)]) for ends in bounds]
    show("FD(0.45), by alpha", rows, alphas)


def gaps(rng, n=160, runs=1500):
    warnings.filterwarnings("ignore", "Some variances are NaN")
    missing = {
        "10%": rng.random((runs, n)) < 0.1,
        "30%": rng.random((runs, n)) < 0.3,
        "20%, in runs of 8": np.repeat(rng.random((runs, n // 8)) < 0.2, 8, axis=1),
    }
    processes = {name: PROCESSES[name] for name in USUAL[:3]}
    rows = {}
    for name, process in (processes | {"AR(1), -0.5": sw.ARFIMAProcess(ar=-0.5)}).items():
        x, rows[name] = process.simulate(n, runs, random_state=rng), []
        for gap in missing.values():
            gap[:, [0, -1]] = False
            result = sw.WaveletVariance("haar").fit(np.where(gap, np.nan, x)).result_
            truth = process.wavelet_variance("haar", result.level.size)
            found = coverage(result.lower, result.upper, truth)
            rows[name].append(span([found / result.variance.notnull().values.mean(axis=0)]))
    show(f"Missing values, Haar, N = {n}, every default level that has a value", rows, missing)


def fields(rng):
    show_fields(sw.WaveletVariance, rng)


def packets(rng):
    rows = {}
    for n in (100, 600):
        x = rng.standard_normal((RUNS, n))
        results = [sw.WaveletPacketSpectrum(robust=r).fit(x).result_ for r in (False, True)]
        rows[f"N = {n}"] = [span([coverage(one.lower, one.upper, 1)]) for one in results]
    show("Packet spectrum of white noise, every default band", rows, ["classical", "robust"])


def correlations(rng):
    rows = {}
    for name in ("white noise", "AR(1), 0.9", "AR(1), -0.9", "FD(0.45)"):
        x, rows[name] = PROCESSES[name].simulate(1024, 4000, random_state=rng), []
        for robust in (False, True):
            found = []
            for rho in (0, 0.7):
                pairs = np.stack([x[::2], rho * x[::2] + np.sqrt(1 - rho**2) * x[1::2]], axis=1)
                result = sw.WaveletCovariance(n_levels=4, robust=robust).fit(pairs).result_
                lower, upper = result.correlation_lower, result.correlation_upper
                found.append(coverage(lower[..., 0, 1], upper[..., 0, 1], rho))
            rows[name].append(span(found))
    show("Wavelet correlations of 0 and 0.7, levels 1 to 4", rows, ["classical", "robust"])


run(default_levels, kinds_of_interval, other_alphas, gaps, fields, packets, correlations)
