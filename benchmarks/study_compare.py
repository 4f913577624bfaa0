"""The size of `compare`: how often its 5% test tells apart two records of one process.

About three minutes. Name parts, such as ``variances``, to run only those.
"""

import warnings

import numpy as np
from common import PROCESSES, show
from interval_cases import run, span

import skwave as sw

LENGTHS = ((100, 100), (64, 600), (600, 600))
HEADINGS = [f"{n} and {other_n}" for n, other_n in LENGTHS]
warnings.simplefilter("ignore", UserWarning)  # a few series fail a test of fit by chance


def rejections(estimator, simulate, runs, lengths=LENGTHS):
    """The percentage that is rejected, for each pair of lengths and each common level."""
    first, other = (
        {n: estimator.fit(simulate(n, runs)).result_ for n in dict.fromkeys(side)}
        for side in zip(*lengths, strict=True)
    )
    return [
        100 * (first[n].compare(other[m]).pvalue.values < 0.05).mean(axis=0) for n, m in lengths
    ]


def simulator(process, rng):
    return lambda n, runs: process.simulate(n, runs, random_state=rng)


def variances(rng):
    sources = {name: simulator(PROCESSES[name], rng) for name in ("white noise", "AR(1), 0.9")}
    sources["t(5) noise"] = lambda n, runs: rng.standard_t(5, (runs, n))
    rows = {
        f"{kind.__name__}, {name}": [span([size]) for size in rejections(kind(), simulate, 3000)]
        for kind in (sw.WaveletVariance, sw.MWaveletVariance)
        for name, simulate in sources.items()
    }
    show("Variances, every common default level", rows, HEADINGS)


def memory(rng):
    fd, lengths = sw.FDProcess(0.3), ((64, 256), (128, 600), (600, 600))
    cases = {
        "FDWaveletMLE, FD(0.3)": (sw.FDWaveletMLE(), fd, 2000),
        "FDWaveletLSE, FD(0.3)": (sw.FDWaveletLSE(), fd, 2000),
        "FDExactMLE, FD(0.3)": (sw.FDExactMLE(), fd, 2000),
        "LongMemory, FD(0.3)": (sw.LongMemory(), fd, 400),
        "LongMemory, ARFIMA(1, 0.2, 0)": (sw.LongMemory(), sw.ARFIMAProcess(0.4, delta=0.2), 400),
    }
    rows = {
        name: np.ravel(rejections(estimator, simulator(process, rng), runs, lengths))
        for name, (estimator, process, runs) in cases.items()
    }
    show("delta", rows, [f"{n} and {other_n}" for n, other_n in lengths])


run(variances, memory)
