"""What the studies of the variance intervals share."""

import sys

import numpy as np
from common import PROCESSES, coverage, show
from scipy import fft

import skwave as sw

LENGTHS = (64, 100, 230, 600)
RUNS = 3000
USUAL = ("white noise", "AR(1), 0.9", "FD(0.45)", "FD(1.2)")
HARD = ("AR(1), -0.9", "peak, radius 0.98 at 0.09")


def span(values):
    values = np.concatenate([np.ravel(part) for part in values])
    return f"{values.min():.1f} to {values.max():.1f}"


def covered(estimator, x, process):
    """The coverage at every level that the estimator reports."""
    result = estimator.fit(x).result_
    truth = process.wavelet_variance(result.dataset.attrs["wavelet"], result.level.size)
    return coverage(result.lower, result.upper, truth)


def show_default_levels(kind, rng):
    """Print the coverage of default fits, by process and filter, over all lengths and levels."""
    wavelets, rows = ("la8", "d4", "haar"), {}
    for name in (*USUAL, *HARD):
        process = PROCESSES[name]
        longest = process.simulate(max(LENGTHS), RUNS, random_state=rng)
        rows[name] = [
            span([covered(kind(wavelet), longest[:, :n], process) for n in LENGTHS])
            for wavelet in wavelets
        ]
    show(f"{kind.__name__}, every default level, N = {LENGTHS}", rows, wavelets)


def show_fields(kind, rng, size=45, runs=1500):
    """Print the coverage of default fits to corners of fields that are periodic on 128 x 128."""
    f = fft.fftfreq(128)
    radius = np.hypot(*np.meshgrid(f, f))
    radius[0, 0] = np.inf
    red = sw.ARFIMAProcess(ar=0.7).sdf(np.abs(f))
    spectra = {
        "white noise": np.ones(radius.shape),
        "separable AR(1), 0.7": np.outer(red, red),
        "isotropic, power -2": radius**-2.0,
    }
    noise, rows = fft.rfft2(rng.standard_normal((runs, *radius.shape), np.float32)), {}
    haar = sw.filters.wavelet_filter("haar")
    for name, spectrum in spectra.items():
        fields = fft.irfft2(noise * np.sqrt(spectrum[:, : noise.shape[-1]], dtype=np.float32))
        result = kind(dim=(-2, -1)).fit(fields[:, :size, :size]).result_
        gains = np.array([haar.squared_gain(f, j) / 2**j for j in result.level_y.values])
        truth = gains @ spectrum @ gains.T / spectrum.size
        rows[name] = [span([coverage(result.lower, result.upper, truth)])]
    show(f"{kind.__name__}, fields of {size} x {size}, every default level", rows, ["coverage"])


def run(*parts):
    """Run the parts that the command line names, or all. Each has its own seed."""
    for seed, part in enumerate(parts):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part(np.random.default_rng(seed))
