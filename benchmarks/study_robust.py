"""The robust wavelet variance: its intervals, and the studies of Mondal and Percival (2010).

About four minutes. Name parts, such as ``ties``, to run only those.
"""

import numpy as np
from common import PROCESSES, coverage, show
from interval_cases import covered, run, show_default_levels, show_fields, span

import skwave as sw

N, RUNS, LEVELS = 4096, 2000, 9


def shear_sdf(f):
    """The spectrum, for a sample each 0.1 m, with f in cycles a sample."""
    f = 10 * f
    middle, tail = 32.768 * (128 * f / 5) ** -3.5, (8 * f / 5) ** -1.7 / 500
    return 10 * np.select([f <= 5 / 128, f <= 5 / 8], [32.768, middle], tail)


def contaminate(x, rng):
    """Multiply scattered and patchy level-3 DWT coefficients by log-Gaussian noise."""
    w = sw.dwt(x, "d6", 3)
    shape = (len(x), N // 8)
    scattered = rng.permuted(np.broadcast_to(np.arange(shape[1]) < 51, shape), axis=1)
    patchy = np.empty(shape, bool)
    patchy[:, 0] = rng.random(len(x)) < 0.1
    for t in range(1, shape[1]):
        patchy[:, t] = rng.random(len(x)) < np.where(patchy[:, t - 1], 0.91, 0.01)
    noise = scattered * rng.normal(0, 1.5, shape) + patchy * rng.normal(0, 1.5, shape)
    w.values[:, (w.band == "W3").values] *= np.exp(noise)
    return sw.idwt(w).values


def estimates(x, wavelet="d6", n_levels=LEVELS):
    """Return the mean-type, median-type and hybrid estimates."""
    options = {"wavelet": wavelet, "n_levels": n_levels, "log": False}
    kinds = [
        sw.WaveletVariance(**options),
        *(sw.MWaveletVariance(psi=psi, **options) for psi in ("median", "hybrid")),
    ]
    return [kind.fit(x[0]).transform(x) for kind in kinds]


def published_studies(rng):
    process = sw.SpectralProcess(shear_sdf)
    truth = process.wavelet_variance("d6", LEVELS).values

    def rmse(values):
        return np.sqrt(((values - truth) ** 2).mean(axis=0))

    x = process.simulate(N, RUNS, "spectral", rng)
    (mean, median, hybrid), (bad_mean, bad_median, bad_hybrid) = (
        estimates(x),
        estimates(contaminate(x, rng)),
    )
    published = [
        0.000585,
        0.000904,
        0.001743,
        0.007150,
        0.040047,
        0.214502,
        0.858346,
        1.197886,
        0.641284,
    ]
    rows = {
        "mean-type average / published": mean.mean(axis=0) / published,
        "median-type / mean-type": median.mean(axis=0) / mean.mean(axis=0),
        "the same, published": [1, 1, 1, 1, 1, 1.01, 1.01, 1.03, 1.27],
        "efficiency of the median-type": mean.var(axis=0) / median.var(axis=0),
        "that efficiency, published": [
            0.481,
            0.577,
            0.607,
            0.63,
            0.634,
            0.643,
            0.641,
            0.596,
            0.418,
        ],
        "contaminated median-type / clean mean-type": bad_median.mean(axis=0) / mean.mean(axis=0),
        "that ratio, published": [1.05, 1.12, 1.13, 1.07, 1.01, 1, 1.01, 0.99, 1.32],
        "its RMSE / published": rmse(bad_median)
        / [42e-6, 130e-6, 278e-6, 885e-6, 0.005413, 0.043225, 0.274209, 0.503808, 0.698292],
        "clean: hybrid RMSE / mean-type's": rmse(hybrid) / rmse(mean),
        "contaminated: hybrid RMSE / the better": rmse(bad_hybrid)
        / np.minimum(rmse(bad_mean), rmse(bad_median)),
    }
    show("Ocean shear, D(6), N = 4096, by level", rows, range(1, LEVELS + 1), 2)

    processes = {f"AR(1), {phi}": sw.ARFIMAProcess(ar=phi) for phi in (-0.9, 0, 0.75)}
    processes |= {f"FD({delta})": sw.FDProcess(delta) for delta in (0.25, 0.45)}
    efficiencies = []
    for process in processes.values():
        mean, median, _ = estimates(process.simulate(1024, 4000, random_state=rng), "haar", 2)
        efficiencies.append(mean[:, 1].var() / median[:, 1].var())
    show(
        "Haar level 2, N = 1024",
        {"efficiency of the median-type": efficiencies},
        list(processes),
        2,
    )


def default_levels(rng):
    show_default_levels(sw.MWaveletVariance, rng)


def other_functions(rng):
    process = PROCESSES["FD(0.45)"]
    x, rows = process.simulate(200, RUNS, random_state=rng), {}
    choices = {psi: {"psi": psi} for psi in ("logistic", "huber", "huber-mean", "hybrid")}
    for name, options in (choices | {"median, normal": {"interval": "normal"}}).items():
        estimators = [sw.MWaveletVariance(wavelet, **options) for wavelet in ("la8", "haar")]
        rows[name] = [span([covered(estimator, x, process)]) for estimator in estimators]
    show("FD(0.45), N = 200, every default level", rows, ["la8", "haar"])


def fields(rng):
    show_fields(sw.MWaveletVariance, rng)


def ties(rng):
    """Rounding adds white noise of variance 1/12, which belongs to the truth."""
    rows = {}
    for shape, deviation in [((1024,), 10), ((1024,), 3), ((1024,), 1), ((48, 48), 3)]:
        x = np.round(deviation * rng.standard_normal((RUNS, *shape)))
        dim = (-2, -1) if len(shape) == 2 else -1
        result = sw.MWaveletVariance("haar", dim=dim).fit(x).result_
        shares = 0.5 ** np.arange(1, result.variance.shape[1] + 1)
        truth = (deviation**2 + 1 / 12) * (np.outer(shares, shares) if dim != -1 else shares)
        bias = 100 * (result.variance.values.mean(axis=0) / truth - 1).flat[0]
        name = f"round({deviation} x), {' x '.join(map(str, shape))}"
        rows[name] = [bias, span([coverage(result.lower, result.upper, truth)])]
    show("Integers, Haar, every default level", rows, ["bias at level 1 (%)", "coverage"])


run(default_levels, other_functions, fields, ties, published_studies)
