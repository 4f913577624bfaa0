"""Regenerate skwave/homogeneity/null_table.txt, the finite-sample null distribution of D."""

from pathlib import Path

import numpy as np
from scipy import special

from skwave.homogeneity._statistic import cusum

SIZES = [*range(2, 33), 40, 48, 64, 96, 128, 192, 256, 512, 1024]
LIMITS = np.arange(0.30, 2.21, 0.05)  # quantiles of the large-sample distribution
N_DRAWS = 2_000_000
HEADER = f"""Quantiles of sqrt(n / 2) D for n Gaussian values, from {N_DRAWS:,} draws for each n.
Written by benchmarks/make_null_table.py. Columns: heavy_tails (0 or 1), n, then the quantiles.
A column has one tail probability: that of its entry for n = inf in the Kolmogorov distribution."""

rng = np.random.default_rng(2002)
rows = []
for n in SIZES:
    draws = {False: [], True: []}
    for _ in range(N_DRAWS // 10_000):
        w = rng.standard_normal((10_000, n))
        for heavy_tails, found in draws.items():
            found.append(cusum(w, heavy_tails).statistic)
    for heavy_tails, found in draws.items():
        quantiles = np.quantile(np.concatenate(found), 1 - special.kolmogorov(LIMITS))
        rows.append([heavy_tails, n, *np.sqrt(n / 2) * quantiles])
rows += [[heavy_tails, np.inf, *LIMITS] for heavy_tails in (False, True)]
path = Path(__file__).parents[1] / "skwave" / "homogeneity" / "null_table.txt"
np.savetxt(path, sorted(rows), fmt="%.6g", header=HEADER)
