"""Coverage of the intervals and forecasts of ProcessFit, with parameters drawn at random.

    python study_process_fit.py [FACTOR [SETTING ...]]

FACTOR multiplies the number of runs. At 1, all settings take about 40 minutes on one core.
"""

import sys
import warnings
from typing import NamedTuple

import numpy as np
from common import peak, show

import skwave as sw

warnings.simplefilter("ignore", sw.AssumptionWarning)
HORIZONS = [1, 10, 100]
# Each gets u, which draws uniformly between two limits.
MODELS = {
    "FD": lambda u: sw.FDProcess(u(-0.4, 1.4)),
    "fractional Gaussian noise": lambda u: sw.FGNProcess(u(0.1, 0.9)),
    "ARFIMA(1, delta, 0)": lambda u: sw.ARFIMAProcess(u(-0.8, 0.8), u(-0.3, 0.9)),
    "ARFIMA(0, delta, 1)": lambda u: sw.ARFIMAProcess((), u(-0.3, 0.9), u(-0.6, 0.7)),
    "AR(2) peak": lambda u: peak(u(0.5, 0.97), u(0.04, 0.4)),
    "power law + white": lambda u: (
        sw.PowerLawProcess(u(-2.2, -0.8), 10 ** u(-2, -0.5)) + sw.WhiteNoise()
    ),
    "white + walk": lambda u: sw.WhiteNoise() + sw.RandomWalk(10 ** u(-4, 0)),
    "quantization + white + AR(1) + walk": lambda u: (
        sw.QuantizationNoise(u(0.5, 2))
        + sw.WhiteNoise(u(0.3, 1))
        + sw.ARFIMAProcess(u(0.8, 0.97), sigma2=u(0.03, 0.1))
        + sw.RandomWalk(10 ** u(-4, -2.5))
    ),
    "Gegenbauer": lambda u: sw.GegenbauerProcess(u(0.15, 0.45), u(0.03, 0.45)),
}


class Setting(NamedTuple):
    runs: int
    n: int
    options: dict
    missing: float = 0.0  # half of it scattered, half in one block


SETTINGS = {
    "likelihood": Setting(120, 2048, {}),
    "moments": Setting(300, 2048, {"method": "moments"}),
    "robust": Setting(40, 2048, {"method": "moments", "robust": True}),
    "gaps": Setting(30, 1024, {"season": 12, "degree": 1}, 0.2),
    "long": Setting(40, 8192, {}, 0.2),
    "short": Setting(40, 100, {}),
    "moments-gaps": Setting(30, 2048, {"method": "moments"}, 0.05),
}


def true_values(process):
    """The parameters in the order of the result."""
    values = []
    for term in getattr(process, "components", [process]):
        for name in ("delta", "hurst", "exponent", "frequency", "ar", "ma", "sigma2", "constant"):
            if name != "delta" or getattr(term, name, 0) != 0:
                values += np.ravel(getattr(term, name, [])).tolist()
    return np.array(values)


def one_run(model, setting, rng):
    """Tell which parameters and forecasts were covered, and whether the test of fit rejected."""
    process, n = model(rng.uniform), setting.n
    path = process.simulate(n + max(HORIZONS), random_state=rng)
    if "season" in setting.options:
        times = np.arange(path.size)
        path += 3 * np.sin(2 * np.pi * times / 12) + 5 * times / n
    x, future = path[:n].copy(), path[n:]
    x[1:-1][rng.random(n - 2) < setting.missing / 2] = np.nan
    start = rng.integers(1, 0.8 * n)
    x[start : start + round(n * setting.missing / 2)] = np.nan

    result = sw.ProcessFit(process, **setting.options).fit(x).result_
    truth, forecast = true_values(process), result.forecast(future.size)
    covered = (result.lower.values <= truth) & (truth <= result.upper.values)
    foreseen = (forecast.lower.values <= future) & (future <= forecast.upper.values)
    return covered, foreseen[np.subtract(HORIZONS, 1)], float(result.gof_pvalue) < 0.05


def study(name, runs):
    """Print a table with a row for each model."""
    rows, pooled = {}, []
    for number, (label, model) in enumerate(MODELS.items()):
        rng = np.random.default_rng([list(SETTINGS).index(name), number])
        found = [one_run(model, SETTINGS[name], rng) for _ in range(runs)]
        covered, foreseen, rejected = (100 * np.mean(part, 0) for part in zip(*found, strict=True))
        rows[label] = [", ".join(f"{value:.0f}" for value in covered), *foreseen, rejected]
        pooled.append([covered.mean(), *foreseen, rejected])
    rows["mean"] = np.mean(pooled, axis=0)
    columns = ["parameters", *(f"step {h}" for h in HORIZONS), "fit test rejects"]
    show(f"{name}: coverage (%) in {runs} runs of {SETTINGS[name]}", rows, columns)


if __name__ == "__main__":
    factor = float(sys.argv[1]) if len(sys.argv) > 1 else 1
    for name in sys.argv[2:] or SETTINGS:
        study(name, round(factor * SETTINGS[name].runs))
