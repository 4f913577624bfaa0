"""M-estimates of the wavelet variance."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats
from scipy.signal.windows import dpss

import skwave as sw
from skwave._stats.psi import constants

PSI = ["median", "logistic", "huber", "huber-mean", "hybrid"]
MEAN_LOG = special.digamma(0.5) + np.log(2)
LITERAL = {
    "median": (np.sign, ()),
    "logistic": (lambda x: 4 * stats.norm.cdf(np.exp((x + MEAN_LOG) / 2)) - 3, ()),
    "huber": (lambda x: np.clip(x, -1.5, 1.5), (-1.5, 1.5)),
    "huber-mean": (lambda x: np.expm1(np.clip(x, -2, 2)), (-2.0, 2.0)),
}


def fit(x, *args, **options):
    return sw.MWaveletVariance(*args, **options).fit(x).result_


@pytest.mark.parametrize("name", LITERAL)
def test_constants_solve_the_defining_integral(name):
    function, limits = LITERAL[name]

    def expectation(point):
        kinks = np.exp((point + np.array([*limits, 0])) / 2)
        return (
            2
            * integrate.quad(
                lambda z: function(np.log(z * z) - point) * stats.norm.pdf(z), 0, 12, points=kinks
            )[0]
        )

    solution, slope = constants(name, *limits)
    assert abs(expectation(solution)) < 1e-6
    assert_allclose(
        (expectation(solution + 1e-3) - expectation(solution - 1e-3)) / 2e-3, slope, rtol=1e-4
    )


@pytest.mark.parametrize("name", LITERAL)
def test_estimate_and_interval_are_the_papers(name, series):
    function, limits = LITERAL[name]
    q = np.log(sw.modwt(series[:299], "haar", 1).values[0, 1:] ** 2)
    t = (
        np.median(np.exp(q))
        if name == "median"
        else np.exp(optimize.brentq(lambda t: function(q - t).sum(), -9, 9))
    )
    tapers, (solution, slope) = dpss(q.size, 4, 5), constants(name, *limits)
    sums, j = tapers.sum(axis=1), tapers @ function(q - np.log(t))
    spread = np.mean((j - sums * (j @ sums) / (sums @ sums)) ** 2) / slope**2 / q.size
    result = fit(series[:299], "haar", psi=name, interval="normal")
    assert_allclose(result.variance[0], t * np.exp(-solution - spread / 2))
    assert_allclose(result.upper[0], t * np.exp(-solution + 1.959964 * np.sqrt(spread)), rtol=1e-6)


@pytest.mark.parametrize("name", PSI)
def test_unbiased_and_calibrated_on_gaussian_data(name):
    process = sw.ARFIMAProcess(ar=0.9)
    result, truth = (
        fit(process.simulate(1024, 600, random_state=0), psi=name, n_levels=4),
        process.wavelet_variance("la8", 4),
    )
    assert_allclose(result.variance.mean("series"), truth, rtol=0.03)
    assert_allclose(
        ((result.lower < truth) & (truth < result.upper)).mean("series"), 0.95, atol=0.035
    )


def test_long_series_use_block_tapers(rng):
    result = fit(rng.normal(size=(150, 20_000)), "haar", n_levels=1, interval="normal")
    # Equation 12 divides by five where four tapers' worth is left.
    assert_allclose((result.log_error**2).mean(), 0.8 * np.log(result.variance).var(), rtol=0.3)


def test_efficiency_is_reached():
    x = sw.FDProcess(0.3).simulate(1024, 1500, random_state=0)
    robust, plain = (
        fit(x, "haar", n_levels=2, efficiency=0.85),
        sw.WaveletVariance("haar", n_levels=2).fit(x).result_,
    )
    assert_allclose(plain.variance.var("series") / robust.variance.var("series"), 0.86, atol=0.05)
    with pytest.warns(UserWarning, match="cannot reach"):
        fit(x[0], psi="huber", efficiency=0.95)


def test_hybrid_flags_the_contaminated_level(rng):
    w = sw.dwt(rng.normal(size=4096), "la16", 6)
    w[np.flatnonzero(w.band == "W1")[::25]] *= 8
    x = sw.idwt(w)
    result = fit(x, "la16", n_levels=5, psi="hybrid")
    assert result.contaminated.values[[0, 3, 4]].tolist() == [True, False, False]
    assert_allclose(result.variance[0], fit(x, "la16").variance[0])
    assert_allclose(result.variance[4], sw.WaveletVariance("la16").fit(x).result_.variance[4])


@pytest.mark.parametrize("name", PSI[:4])
@pytest.mark.parametrize("wavelet", ["haar", "la8"])
def test_a_collapse_is_finite_and_explained(name, wavelet):
    x = np.repeat([3.1, 0.7, 5.3, 3.1], 250)
    with pytest.warns(UserWarning, match="exactly zero"):
        result = fit(x, wavelet, n_levels=1, psi=name)
    assert result.variance == result.lower == result.upper == 0
    with pytest.warns(UserWarning, match="in 1 of 2 series"):
        features = (
            sw.MWaveletVariance(wavelet, n_levels=1, psi=name).fit(0 * x).transform([x, 0 * x])
        )
    assert np.isfinite(features).all()


@pytest.mark.parametrize("name", PSI)
def test_quantised_images(name, rng):
    image = np.round(128 + 2 * rng.normal(size=(64, 64))).astype("uint8")
    result = fit(image, psi=name, n_levels=2, dim=(0, 1))
    assert_allclose(result.variance, 4.08 * np.outer([0.5, 0.25], [0.5, 0.25]), rtol=0.5)
    assert np.isfinite(result.upper).all()


def test_gaps_leave_whole_windows(series):
    x = series.copy()
    x[[50, 51, 200]] = np.nan
    squares = np.diff(x) ** 2 / 4
    assert_allclose(
        fit(x, "haar", n_levels=1).uncorrected, np.nanmedian(squares) / stats.chi2.median(1)
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"psi": "median", "tuning": 2}, "no tuning"),
        ({"tuning": 1, "efficiency": 0.9}, "one of them"),
        ({"efficiency": 90}, "below 1"),
        ({"psi": "tukey"}, "not known"),
        ({"diagonal": True}, "for fields"),
    ],
)
def test_errors(options, message, series):
    with pytest.raises(ValueError, match=message):
        fit(series, **options)
