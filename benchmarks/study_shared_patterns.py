"""The correlation test on independent series that share a cycle or a trend. About five minutes."""

import warnings

import numpy as np
from common import show

import skwave as sw

warnings.simplefilter("ignore", sw.AssumptionWarning)
rng = np.random.default_rng(15)
N, RUNS = 240, 500
t = np.arange(N)
NOISES = {
    "white noise": sw.FDProcess(0),
    "AR(1), 0.9": sw.ARFIMAProcess(ar=0.9),
    "FD(0.4)": sw.FDProcess(0.4),
    "random walk": sw.RandomWalk(),
}
cycle = 2 * np.sin(2 * np.pi * t / 12) + np.cos(2 * np.pi * t / 6)
# In standard deviations of the noise, with the settings that allow for each.
PATTERNS = {
    "nothing": (0 * t, {}),
    "cycle": (cycle, {"season": 12}),
    "trend": (6 * t / N, {"degree": 1}),
    "pulse and parabola": (4 * (t % 48 < 3) + 6 * (t / N) ** 2, {"season": 48, "degree": 2}),
}


def test(x, y, **options):
    return (
        sw.WavestrapCorrelationTest(n_resamples=99, random_state=rng, **options).fit(x, y).result_
    )


rows = {}
for noise_name, process in NOISES.items():
    rows[noise_name] = []
    for pattern, options in PATTERNS.values():
        noise = process.simulate(N, 2 * RUNS, random_state=rng).reshape(2, RUNS, N)
        x, y = noise / noise.std(axis=-1).mean() + pattern
        allowed = test(x, y, **options)
        # A fifth of the pairs is enough to show that the plain test fails.
        plain = test(x[: RUNS // 5], y[: RUNS // 5]) if options else allowed
        warned = plain.shared_trend | plain.shared_period.notnull()
        rejected = f"{100 * float(allowed.reject.mean()):.1f}"
        if options:
            rejected += f" / {100 * float(plain.reject.mean()):.0f}"
        rows[noise_name].append(f"{rejected} ({100 * float(warned.mean()):.1f})")
show("Rejections (%) with / without season and degree (and warnings without)", rows, PATTERNS)
