"""Coverage and error of the rolling memory, on windows that do not overlap. Under a minute."""

import warnings

import numpy as np
from common import coverage, show

import skwave as sw

warnings.simplefilter("ignore", UserWarning)
rng = np.random.default_rng(6)
DELTAS, N_SERIES, N_WINDOWS = (-0.5, 0, 0.45, 1, 1.5), 500, 8
CASES = {  # the wavelet, the window and the share of missing values
    "window 32": ("d4", 32, 0),
    "window 100": ("d4", 100, 0),
    "window 100, Haar": ("haar", 100, 0),
    "window 512": ("d4", 512, 0),
    "window 512, 5% missing": ("d4", 512, 0.05),
    "window 512, 5% missing, Haar": ("haar", 512, 0.05),
}

rows = {}
for name, (wavelet, window, missing) in CASES.items():
    rows[name], rejected = [], []
    for delta in DELTAS:
        if wavelet == "haar" and delta > 1.25:
            rows[name].append(np.nan)
            continue
        x = sw.FDProcess(delta).simulate(N_WINDOWS * window, N_SERIES, random_state=rng)
        x[:, 1:][rng.random(x[:, 1:].shape) < missing] = np.nan
        result = sw.RollingMemory(window, window, wavelet=wavelet).fit(x).result_
        covered = coverage(result.lower, result.upper, delta).mean()
        rmse = np.sqrt(np.mean((result.delta.values - delta) ** 2))
        rows[name].append(f"{covered:.1f} ({rmse:.3f})")
        rejected.append(result.gof_pvalue.values < 0.05)
    rows[name].append(100 * np.mean(rejected))
columns = [*(f"delta = {delta}" for delta in DELTAS), "5% fit test rejects (%)"]
show("Coverage (%) of the 95% intervals, and the RMSE", rows, columns)
