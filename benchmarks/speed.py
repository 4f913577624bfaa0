"""Time skwave's public API beside its peers, in turn, and print a Markdown table.

Run ``python benchmarks/speed.py [WORD]`` on an idle machine. WORD picks the jobs that contain it.
Each job first checks that the results agree, where both sides compute the same thing.
"""

import platform
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import ndwt
import numpy as np
import pyelw
import pywt
from arch.bootstrap import CircularBlockBootstrap
from numpy.testing import assert_allclose
from scipy import stats

import skwave as sw
from skwave.filters import wavelet_filter

ROUNDS = 15
rng = np.random.default_rng(7)
SHAPES = {"long": (rng.normal(size=(1, 2**20)), 10), "batch": (rng.normal(size=(2000, 1024)), 6)}
LA8 = wavelet_filter("la8")


def seconds(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def peak_megabytes(function):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def race(job, ours, peer, theirs, target, fills=False):
    """Print the median ratio of times over alternating rounds, after a warm-up."""
    if sys.argv[1:] and sys.argv[1] not in job:
        return
    shape = np.shape(ours()) if fills else ()
    theirs()
    times = np.array(
        [[seconds(f) for f in (ours, theirs, lambda: np.ones(shape))] for _ in range(ROUNDS)]
    )
    ratio, limit = (np.median(times[:, a] / times[:, b]) for a, b in ((1, 0), (0, 2)))
    cells = [
        job,
        peer,
        f"{1e3 * np.median(times[:, 0]):.1f}",
        f"{ratio:.2f}" if ratio < 2 else f"{ratio:.1f}",
        f"{target}{' (missed)' * bool(ratio < target)}" if target else "",
    ]
    cells += [
        f"{limit:.1f}" if fills else "",
        f"{peak_megabytes(ours):.0f} / {peak_megabytes(theirs):.0f}",
    ]
    print("|", " | ".join(cells), "|", flush=True)


def swt(x, depth, name="sym4", axis=-1):
    """Return W1, ..., WJ, VJ from PyWavelets."""
    return pywt.swt(x, name, depth, norm=True, trim_approx=True, axis=axis)[::-1]


def swt_statistic(x, depth, statistic):
    return np.stack([statistic(w * w, axis=-1) for w in swt(x, depth)[:-1]], axis=-1)


def same_values(ours, theirs):
    """The peers number their coefficients from other times, and some change their sign."""
    assert_allclose(np.sort(np.abs(ours), axis=None), np.sort(np.abs(theirs), axis=None), atol=1e-9)


def nonboundary(w, level, taps=LA8):
    """Undo PyWavelets' shift along the last axis, and drop what wraps around."""
    return np.roll(w, taps.length // 2 * (2**level - 1), axis=-1)[..., taps.n_boundary(level) :]


def series_jobs(size, x, depth):
    long = size == "long"
    dwt, modwt = (kind(n_levels=depth).fit(x) for kind in (sw.DWTTransformer, sw.MODWTTransformer))
    mean, median = (
        kind(n_levels=depth).fit(x) for kind in (sw.WaveletVariance, sw.MWaveletVariance)
    )

    def wavedec(x=x):
        return pywt.wavedec(x, "sym4", "periodization", depth)

    def dwt_per(x=x):
        return ndwt.dwt_per(ndwt.Wavelet.Symlet4, x, axes=1, level=depth)

    lag = 3 * (2**depth - 1)
    same_values(dwt.transform(x), np.hstack(wavedec(np.roll(x, lag, axis=1))))
    same_values(dwt.transform(x), dwt_per(np.roll(x[:, ::-1], -lag, axis=1)))
    same_values(modwt.transform(x), swt(x, depth))
    squares = [nonboundary(w, j) ** 2 for j, w in enumerate(swt(x, depth)[:-1], 1)]
    assert_allclose(np.exp(mean.transform(x)).T, [w.mean(axis=1) for w in squares], rtol=1e-9)
    assert_allclose(
        median.result_.uncorrected.T * stats.chi2.median(1),
        [np.median(w, axis=1) for w in squares],
        rtol=1e-8,
    )

    def means():
        return swt_statistic(x, depth, np.mean)

    race(f"DWT, {size}", lambda: dwt.transform(x), "pywt.wavedec", wavedec, 2 if long else 4, True)
    race(f"DWT, {size}", lambda: dwt.transform(x), "ndwt.dwt_per", dwt_per, 1.3, True)
    race(
        f"MODWT, {size}",
        lambda: modwt.transform(x),
        "pywt.swt",
        lambda: swt(x, depth),
        4 if long else 5,
        True,
    )
    race(
        f"variance transform, {size}",
        lambda: mean.transform(x),
        "pywt.swt, means",
        means,
        12 if long else 15,
    )
    race(f"variance fit, {size}", lambda: mean.fit(x), "pywt.swt, means", means, 3)
    race(
        f"robust transform, {size}",
        lambda: median.transform(x),
        "pywt.swt, medians",
        lambda: swt_statistic(x, depth, np.median),
        3,
    )


def other_jobs():
    tiles, haar = rng.normal(size=(1000, 64, 64)), wavelet_filter("haar")
    field = sw.WaveletVariance(n_levels=3, dim=(-2, -1)).fit(tiles[:2])

    def tile_means():
        return [
            [(w * w).mean(axis=(1, 2)) for w in swt(down, 3, "haar")[:-1]]
            for down in swt(tiles, 3, "haar", 1)[:-1]
        ]

    band = swt(swt(tiles, 3, "haar", 1)[1], 3, "haar")[2]
    band = nonboundary(nonboundary(band, 3, haar).swapaxes(1, 2), 2, haar)
    assert_allclose(np.exp(field.transform(tiles)[:, 5]), (band**2).mean(axis=(1, 2)))
    race(
        "variance transform, tiles",
        lambda: field.transform(tiles),
        "pywt.swt, means",
        tile_means,
        8,
    )

    process = sw.FDProcess(0.3)
    x = process.simulate(1024, 2000, random_state=rng)
    mle = sw.FDWaveletMLE(n_levels=6)

    def whittle():
        return [pyelw.LW().fit(row).d_hat_ for row in x]

    assert_allclose(mle.fit(x).result_.delta.mean(), np.mean(whittle()), atol=0.02)
    race("FDWaveletMLE fit, batch", lambda: mle.fit(x), "pyelw.LW", whittle, 10)

    def autocorrelation(x):
        x = x - x.mean()
        return x[1:] @ x[:-1] / (x @ x)

    def blocks():
        return CircularBlockBootstrap(32, x[0], seed=0).apply(autocorrelation, 1000)

    race("Wavestrap fit", lambda: sw.Wavestrap().fit(x[0]), "arch, circular blocks", blocks, 1)
    race(
        "simulate by DWT",
        lambda: process.simulate(2**20, method="dwt"),
        "own exact method",
        lambda: process.simulate(2**20),
        2,
    )

    def sort(values):
        return [np.sort(values)[0] for _ in range(100)]

    halves = rng.normal(size=(2, 2**16))
    with ThreadPoolExecutor(2) as pool:
        race(
            "two threads, numpy.sort: the machine's own gain",
            lambda: list(pool.map(sort, halves)),
            "one thread",
            lambda: list(map(sort, halves)),
            None,
        )
    many = rng.normal(size=(20_000, 1024))
    one, two = (sw.WaveletVariance(n_levels=6, n_jobs=n) for n in (1, 2))
    race(
        "two threads, variance fit", lambda: two.fit(many), "one thread", lambda: one.fit(many), 1.6
    )
    single, double = (sw.Wavestrap(n_resamples=10_000, n_jobs=n) for n in (1, 2))
    race(
        "two threads, Wavestrap fit",
        lambda: double.fit(x[0]),
        "one thread",
        lambda: single.fit(x[0]),
        1.6,
    )


R_SCRIPT = """
suppressMessages(library(waveslim))
x <- readBin(commandArgs(TRUE)[1], "double", 2^20)
timed <- function(f) median(replicate(3, system.time(f())[["elapsed"]]))
variance <- function() wave.variance(brick.wall(modwt(x, "la8", 10), "la8"))
memory <- function() fdp.mle(x[1:2^14], "la8")
values <- c(modwt(x, "la8", 10)$d3[1], variance()$wavevar[3], memory()$parameters[1])
times <- c(timed(function() modwt(x, "la8", 10)), timed(variance), timed(memory))
cat(times, format(values, digits = 15))
"""


def waveslim_jobs():
    x = sw.FDProcess(0.3).simulate(2**20, random_state=rng)
    with tempfile.TemporaryDirectory() as folder:
        x.tofile(Path(folder, "x"))
        Path(folder, "peer.R").write_text(R_SCRIPT)
        done = subprocess.run(
            ["Rscript", "peer.R", "x"], cwd=folder, capture_output=True, text=True
        )
    if done.returncode:
        print(f"\nwaveslim was left out: {done.stderr.strip()}")
        return
    *times, coefficient, variance, delta = map(float, done.stdout.split()[-6:])
    modwt, mean = sw.MODWTTransformer(n_levels=10).fit(x), sw.WaveletVariance(n_levels=10).fit(x)
    mle = sw.FDWaveletMLE(method="stationary").fit(x[: 2**14])
    assert_allclose(
        [modwt.transform(x)[0, 2 * x.size], mean.result_.variance[2]],
        [coefficient, variance],
        rtol=1e-8,
    )
    assert_allclose(mle.result_.delta, delta, atol=0.01)
    for job, ours, peer, theirs in zip(
        ["MODWT, long", "variance fit, long", "FDWaveletMLE fit, 2^14 values"],
        [lambda: modwt.transform(x), lambda: mean.fit(x), lambda: mle.fit(x[: 2**14])],
        ["modwt", "wave.variance", "fdp.mle"],
        times,
        strict=True,
    ):
        own = np.median([seconds(ours) for _ in range(ROUNDS)])
        print(f"| {job} | waveslim {peer} | {1e3 * own:.1f} | {theirs / own:.1f} | | | |")


if __name__ == "__main__":
    print(f"{platform.machine()}, Python {platform.python_version()}, NumPy {np.__version__}\n")
    print("| Job | Peer | Our ms | Times faster | Target | Times the fill | Peak MB, ours / peer |")
    print("|" + " --- |" * 7)
    for size, (x, depth) in SHAPES.items():
        series_jobs(size, x, depth)
    other_jobs()
    if shutil.which("Rscript") and not sys.argv[1:]:
        waveslim_jobs()
