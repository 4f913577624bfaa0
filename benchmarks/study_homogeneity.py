"""Size and power of the tests for changes of variance. About a minute."""

import warnings

import numpy as np
from common import show

import skwave as sw

warnings.simplefilter("ignore", sw.AssumptionWarning)
rng = np.random.default_rng(2)
N, RUNS = 1024, 20_000
fd = sw.FDProcess(0.4).simulate(N, RUNS, random_state=rng)
heavy = rng.standard_t(5, (RUNS, N))
gappy = np.where(rng.random(fd.shape) < 0.05, np.nan, fd)
rows = {}
for name, x, heavy_tails in [
    ("FD(0.4)", fd, False),
    ("FD(0.4), 5% missing", gappy, False),
    ("FD(0.4), heavy_tails=True", fd, True),
    ("t(5) noise", heavy, False),
    ("t(5) noise, heavy_tails=True", heavy, True),
]:
    result = sw.VarianceHomogeneityTest(n_levels=3, heavy_tails=heavy_tails).fit(x).result_
    rows[name] = 100 * np.append(
        result.reject.mean("series"), (result.overall_pvalue <= 0.05).mean()
    )
changes = sw.VarianceChangePoints(n_levels=3).fit(fd[:4000]).result_.n_changes
rows["FD(0.4), VarianceChangePoints"] = np.append(100 * (changes > 0).mean("series"), np.nan)
show(
    "Rejections (%) of the 5% test, Haar, N = 1024",
    rows,
    ["level 1", "level 2", "level 3", "overall"],
)

rows = {}
for n in (8, 13, 37, 150, 700):
    x = rng.standard_normal((200_000, 2 * n)).astype(np.float32)
    pvalues = np.sort(sw.VarianceHomogeneityTest(n_levels=1).fit(x).result_.pvalue.values[:, 0])
    rows[f"n = {n}"] = [
        np.abs(pvalues - np.arange(1, x.shape[0] + 1) / x.shape[0])[pvalues <= 0.2].max()
    ]
show("Largest error of p-values up to 0.2, against 200,000 draws", rows, ["error"], 4)

rows = {}
for variances in ([1, 4, 1], [4, 1, 4], [1, 4, 16]):
    x = sw.FDProcess(0.4).simulate(2048, 1000, random_state=rng)
    x *= np.sqrt(np.repeat(variances, [700, 700, 648]))
    result = sw.VarianceChangePoints(n_levels=1).fit(x).result_
    misses = np.abs(result.location.values[:, 0, :, None] - [699, 1399])
    both = (misses <= 30).any(axis=1).all(axis=1)
    rows[f"variances {variances}"] = (
        100 * both.mean(),
        100 * (both & (result.n_changes[:, 0] == 2)).values.mean(),
    )
show("Two changes in FD(0.4), N = 2048 (%)", rows, ["both within 30", "and no other"])
