"""Coverage and error of LongMemory on the noise suite, beside local Whittle (pyelw).

    python benchmarks/study_long_memory.py [series]

With the default of 400 series a cell it takes about ten minutes.
"""

import sys
import warnings

import numpy as np
from common import coverage, show
from noise_suite import BEYOND, LENGTHS, SUITE
from pyelw import LW

import skwave as sw

warnings.filterwarnings("ignore", category=sw.AssumptionWarning)
COUNT = int(sys.argv[1]) if len(sys.argv) > 1 else 400


def local_whittle(x):
    """Return the estimates and their standard errors, with m = N^0.65."""
    fits = [LW().fit(row, m=int(x.shape[1] ** 0.65)) for row in x]
    return np.array([(fit.d_hat_, fit.se_) for fit in fits]).T


def rmse(errors):
    return np.sqrt(np.mean(np.square(errors)))


def suite(at_random):
    rng, rows, errors = np.random.default_rng(13), {}, []
    for case in SUITE + BEYOND:
        covered, peer_covered, both = [], [], []
        for n in LENGTHS:
            x, delta = case.sample(rng, n, COUNT, at_random)
            ours, (peer, peer_error) = sw.LongMemory().fit(x).result_, local_whittle(x)
            covered.append(coverage(ours.lower, ours.upper, delta))
            peer_covered.append(coverage(peer - 1.96 * peer_error, peer + 1.96 * peer_error, delta))
            both.append([rmse(ours.delta - delta), rmse(peer - delta)])
        rows[case.name] = [*covered, *peer_covered, *(f"{a:.2f} ({b:.2f})" for a, b in both)]
        errors.append(both)
    columns = [f"{what}, {n}" for what in ("covers", "LW covers", "RMSE (LW's)") for n in LENGTHS]
    show("Random parameters" if at_random else "The suite's parameters", rows, columns, 0)
    ours, peer = np.mean(errors[: len(SUITE)], axis=0).T
    print("\nMean RMSE over that of LW:", np.round(ours / peer, 3), flush=True)


def widths():
    rng, ratios = np.random.default_rng(14), []
    for delta in (deltas := (-0.3, 0, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1)):
        x = sw.FDProcess(delta).simulate(1024, COUNT, random_state=rng)
        ours, papers = (kind().fit(x).result_ for kind in (sw.LongMemory, sw.FDWaveletMLE))
        ratios.append(np.median(ours.upper - ours.lower) / np.median(papers.upper - papers.lower))
    show("Median width over FDWaveletMLE's, by delta, N = 1024", {"FD": ratios}, deltas, 2)


def hurst_bias():
    rng, rows = np.random.default_rng(15), {"noise": [], "path": []}
    for hurst in (exponents := np.arange(1, 10) / 10):
        noise = sw.FGNProcess(hurst).simulate(4096, COUNT, random_state=rng)
        for kind, x in (("noise", noise), ("path", noise.cumsum(axis=1))):
            rows[kind].append(float(sw.LongMemory(kind).fit(x).result_.hurst.mean()) - hurst)
    show("Bias of hurst, by H, N = 4096", rows, exponents, 3)


if __name__ == "__main__":
    widths()
    hurst_bias()
    suite(at_random=False)
    suite(at_random=True)
