"""The robust test for changes of variance, and the default's warning. About two minutes."""

import warnings

import numpy as np
from common import show

import skwave as sw

warnings.simplefilter("ignore", UserWarning)
rng = np.random.default_rng(14)
RUNS = 1000
LENGTHS = (100, 600, 4096)
BURN_IN = 500


def garch(alpha, beta):
    def simulate(shape):
        returns = rng.standard_normal((BURN_IN + shape[1], shape[0]))
        variance = np.ones(shape[0])
        for today in returns:
            today *= np.sqrt(variance)
            variance = 1 - alpha - beta + alpha * today**2 + beta * variance
        return returns[BURN_IN:].T

    return simulate


def rain(wet_share):
    return lambda shape: rng.gamma(0.7, size=shape) * (rng.random(shape) < wet_share)


def gaussian(process):
    return lambda shape: process.simulate(shape[1], shape[0], random_state=rng)


def with_gaps(simulate):
    return lambda shape: np.where(rng.random(shape) < 0.05, np.nan, simulate(shape))


fd = gaussian(sw.FDProcess(0.4))
PROCESSES = {
    "FD(0.4)": fd,
    "t(3)": lambda shape: rng.standard_t(3, shape),
    "rain on 30% of days": rain(0.3),
    "rain on 5% of days": rain(0.05),
    "rain on 30%, 5% missing": with_gaps(rain(0.3)),
    "skewed AR(1)": lambda shape: np.exp(0.8 * gaussian(sw.ARFIMAProcess(ar=0.5))(shape)),
    "Poisson(0.5)": lambda shape: rng.poisson(0.5, shape),
    "GARCH 0.1, 0.8": garch(0.1, 0.8),
    "GARCH 0.2, 0.7": garch(0.2, 0.7),
    "GARCH 0.05, 0.9": garch(0.05, 0.9),
    "GARCH 0.08, 0.9": garch(0.08, 0.9),
}


def percent(flags):
    return 100 * float(flags.mean())


def both_tests(x):
    return (sw.VarianceHomogeneityTest(robust=robust).fit(x).result_ for robust in (False, True))


rows = {}
for name, simulate in PROCESSES.items():
    rows[name] = []
    for n in LENGTHS:
        x = simulate((RUNS, n))
        robust = sw.VarianceHomogeneityTest(robust=True).fit(x).result_
        by_level = 100 * robust.reject.sum("series") / robust.pvalue.count("series")
        overall = percent(robust.overall_pvalue <= 0.05)
        rows[name].append(f"{overall:.1f} ({by_level.min():.0f} to {by_level.max():.0f})")
        if n == 600:
            default = sw.VarianceHomogeneityTest().fit(x).result_
            search = sw.VarianceChangePoints(robust=True).fit(x).result_
    found = search.n_changes.any("level")
    rows[name] += map(percent, (found, default.overall_pvalue <= 0.05, default.doubtful))
columns = [*(f"N = {n}" for n in LENGTHS), "search", "default", "default warns"]
show("Rejections (%) of the robust 5% test: overall (and by level)", rows, columns)

N = 2048
VARIANCES = {
    "x 1.3 halfway": np.repeat([1, 1.3], N // 2),
    "x 1.5 halfway": np.repeat([1, 1.5], N // 2),
    "x 1.5 after a quarter": np.repeat([1, 1.5], [512, 1536]),
    "x 0.5 after an eighth": np.repeat([2, 1], [256, 1792]),
    "rising to x 1.5": np.linspace(1, 1.5, N),
    "x 2 in the middle third": np.repeat([1, 2, 1], [700, 700, 648]),
    "x 4 in every other eighth": np.repeat([1, 4] * 4, N // 8),
}
rows = {}
for name, variance in VARIANCES.items():
    default, robust = both_tests(fd((RUNS // 2, N)) * np.sqrt(variance))
    powers = [percent(result.overall_pvalue <= 0.05) for result in (default, robust)]
    rows[name] = [*powers, 100 * powers[1] / powers[0], percent(default.doubtful)]
show("Power (%) on FD(0.4), N = 2048", rows, ["default", "robust", "kept", "default warns"])
