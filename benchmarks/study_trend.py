"""Size and power of TrendRegression on the noise suite, beside the corrected Mann-Kendall test.

    python benchmarks/study_trend.py [series]

With the default of 400 series a cell it takes about ten minutes.
"""

import sys
import warnings

import numpy as np
import pymannkendall
from common import show
from noise_suite import BEYOND, LENGTHS, SUITE

import skwave as sw

warnings.filterwarnings("ignore", category=sw.AssumptionWarning)
COUNT = int(sys.argv[1]) if len(sys.argv) > 1 else 400
MISSING = 0.2
SHARING_GAPS = 25  # series
PEER_COUNT = 50  # its time grows as the square of the length
rng = np.random.default_rng(14)


def with_gaps(x):
    """Blank a fifth of each series: at scattered times, in one block, or in six, by turns."""
    x, n = x.copy(), x.shape[1]
    for turn, first in enumerate(range(0, len(x), SHARING_GAPS)):
        n_blocks = (round(MISSING * n), 1, 6)[turn % 3]
        width = round(MISSING * n / n_blocks)
        before = np.sort(rng.integers(1, n - n_blocks * width, n_blocks))  # values seen
        starts = before + width * np.arange(n_blocks)
        x[first : first + SHARING_GAPS, np.add.outer(starts, np.arange(width)).ravel()] = np.nan
    return x


def rejected(x):
    return 100 * float((sw.TrendRegression().fit(x).result_.pvalue < 0.05).mean())


def peer_rejected(x):
    with np.errstate(invalid="ignore"):  # its corrected variance can be negative
        tests = [pymannkendall.hamed_rao_modification_test(row) for row in x[:PEER_COUNT]]
    return 100 * np.mean([test.h for test in tests])


def size():
    rows = {}
    for case in SUITE + BEYOND:
        fixed = {n: case.sample(rng, n, COUNT)[0] for n in LENGTHS}
        rows[case.name] = [
            *(rejected(x) for x in fixed.values()),
            *(rejected(with_gaps(x)) for x in fixed.values()),
            *(rejected(case.sample(rng, n, COUNT, at_random=True)[0]) for n in LENGTHS),
            peer_rejected(fixed[600]),
        ]
        print(case.name, np.round(rows[case.name], 1), file=sys.stderr)
    rows["mean over the suite"] = np.mean(list(rows.values())[: len(SUITE)], axis=0)
    columns = [f"{what}{n}" for what in ("", "gaps, ", "random, ") for n in LENGTHS]
    show("False trends (%) at the 5% level", rows, [*columns, "Mann-Kendall, 600"])


def power():
    rows = {}
    for name, ar, rise in (("white noise", 0, 0.5), ("AR(1), 0.6", 0.6, 1.25)):
        x = sw.ARFIMAProcess(ar=ar).simulate(600, 2 * COUNT, random_state=rng)
        x += np.linspace(0, rise, 600)
        rows[f"a rise of {rise} in {name}"] = [
            rejected(x),
            rejected(with_gaps(x)),
            peer_rejected(x),
        ]
    show("Power (%), N = 600", rows, ["complete", "gaps", "Mann-Kendall"], 0)


def hardest():
    """Measure the highest rates of the suite more closely."""
    own_rng, rows = np.random.default_rng(15), {}
    for start, n in (("random walk plus white", 128), ("ARFIMA(1, 0.2, 0)", 600)):
        case = next(case for case in SUITE if case.name.startswith(start))
        rows[f"{case.name}, N = {n}"] = [rejected(case.sample(own_rng, n, 5 * COUNT)[0])]
    show("False trends (%), on five times as many series", rows, ["complete"])


if __name__ == "__main__":
    power()
    size()
    hardest()
