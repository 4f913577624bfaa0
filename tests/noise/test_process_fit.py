"""What ProcessFit promises of its estimates, intervals and comparisons."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import skwave as sw

CLOCK = sw.WhiteNoise() + sw.RandomWalk()


def fit(process, x, **options):
    return sw.ProcessFit(process, **options).fit(x).result_


@pytest.mark.parametrize("method", ["likelihood", "moments"])
@pytest.mark.parametrize(
    ("process", "form", "truth"),
    [
        (sw.FGNProcess(0.8, 3.0), sw.FGNProcess(0.1), [0.8, 3]),
        (sw.ARFIMAProcess((), 1.1, 0.5), sw.ARFIMAProcess((), -1, -0.9), [1.1, 0.5, 1]),
        (
            sw.PowerLawProcess(-1.6, 0.05) + sw.WhiteNoise(2.0),
            sw.PowerLawProcess(1, 1e9) + sw.WhiteNoise(1e-9),
            [-1.6, 0.05, 2],
        ),
        (sw.GegenbauerProcess(0.4, 0.31), sw.GegenbauerProcess(0.1, 0.01), [0.4, 0.31, 1]),
    ],
    ids=["fgn", "arfima", "power law", "cycle"],
)
def test_the_truth_is_found_without_starting_values(process, form, truth, method):
    result = fit(form, process.simulate(600, random_state=0), method=method, alpha=0.01)
    assert np.all((result.lower < truth) & (result.upper > truth))
    assert np.all(abs(result.params - truth) < 3.5 * result.bse)
    assert result.bse[0] < 0.3


def test_gaps_do_not_hide_a_fast_cycle(rng):
    x = sw.GegenbauerProcess(0.3, 0.43).simulate(400, random_state=0)
    x[1:-1][rng.random(398) < 0.2] = np.nan
    found = sw.ProcessFit(sw.GegenbauerProcess(0.1, 0.1)).fit_transform(x)[0]
    assert_allclose(found[:2], [0.3, 0.43], rtol=0.25)


def test_the_values_of_the_form_do_not_matter(series):
    forms = sw.ARFIMAProcess(0.9), sw.ARFIMAProcess(-0.5, sigma2=1e9)
    assert_array_equal(*(sw.ProcessFit(form).fit_transform(series) for form in forms))


@pytest.mark.parametrize("alpha", [0.5, 0.05, 0.002])
def test_the_interval_of_a_variance_is_that_of_the_likelihood_ratio(alpha, rng):
    x = rng.normal(size=40)
    bounds = fit(sw.WhiteNoise(), x).conf_int(alpha)

    def excess(variance):
        ratio = x.var(ddof=1) / variance
        return 39 * (ratio - 1 - np.log(ratio)) - stats.chi2.isf(alpha, 1)

    expected = [optimize.brentq(excess, x.var(ddof=1), end) for end in (0.01, 100)]
    assert_allclose([bounds.lower[0], bounds.upper[0]], expected, rtol=0.025)


def test_intervals_cover_and_the_test_of_fit_holds_its_level():
    X = (sw.WhiteNoise() + sw.RandomWalk(0.1)).simulate(100, 40, random_state=0)
    result = fit(CLOCK, X, alpha=0.3)
    covered = (result.lower < [1, 0.1]) & (result.upper > [1, 0.1])
    assert 0.6 < covered.mean() < 0.8
    assert 0.12 < (result.gof_pvalue < 0.3).mean() < 0.45


@pytest.mark.parametrize("method", ["likelihood", "moments"])
def test_a_misfit_is_reported(method):
    x = sw.ARFIMAProcess([1.2, -0.7]).simulate(500, random_state=0)
    with pytest.warns(sw.AssumptionWarning, match="clearly rejects"):
        result = fit(sw.QuantizationNoise() + CLOCK, x, method=method)
    assert result.gof_pvalue < 1e-6
    assert "test of fit clearly rejects" in str(result.summary())


def test_intervals_keep_to_the_range():
    result = fit(sw.FGNProcess(0.5), sw.FGNProcess(0.95).simulate(30, random_state=0))
    wide = result.conf_int(1e-9)
    assert 0 < wide.lower[0] < result.lower[0] < result.params[0] < result.upper[0] < 1
    assert wide.upper[0] < 1
    assert wide.lower[1] >= 0


def test_a_term_that_is_not_there_is_reported_and_costs_its_parameter():
    x = sw.WhiteNoise().simulate(500, random_state=0)
    both, one = fit(CLOCK, x), fit(sw.WhiteNoise(), x)
    assert_array_equal(both.supported, [True, False])
    assert both.lower[1] == 0 < both.upper[1]
    assert "RandomWalk is not supported" in str(both.summary())
    assert_allclose(both.aic, one.aic + 2, atol=0.5)


@pytest.mark.filterwarnings("ignore::skwave.AssumptionWarning")
def test_information_criteria_choose_across_stationarity_in_any_units():
    forms = [sw.WhiteNoise(), sw.ARFIMAProcess(0.6), sw.RandomWalk(), sw.FDProcess(2.0)]
    for number, process in enumerate(forms):
        x = process.simulate(200, random_state=number)
        plain, scaled = (np.array([fit(form, v).bic for form in forms]) for v in (x, 1e6 * x + 1e9))
        assert plain.argmin() == number
        assert_allclose(scaled - plain, 400 * np.log(1e6), atol=0.01)


def test_the_same_process_has_the_same_likelihood_in_any_form():
    x = sw.RandomWalk().simulate(200, random_state=0)
    walk = fit(sw.RandomWalk(), x).llf
    assert_allclose(fit(sw.FDProcess(1), x, fixed="delta").llf, walk)
    spectral = sw.SpectralProcess(sw.RandomWalk(7.0).sdf)
    assert_allclose(fit(spectral, x).llf, walk, atol=1e-3)


@pytest.mark.parametrize("method", ["likelihood", "moments"])
@pytest.mark.parametrize(("factor", "offset"), [(1e-100, 0), (1e100, 0), (1, 1e9)])
def test_units_and_offsets_do_not_matter(factor, offset, method, series):
    plain, moved = (
        fit(sw.FDProcess(0), x, method=method) for x in (series, series * factor + offset)
    )
    for name in ("params", "bse", "lower", "upper"):
        assert_allclose(getattr(moved, name) / [1, factor**2], getattr(plain, name), rtol=1e-5)
    assert_allclose((moved.forecast(2).upper - offset) / factor, plain.forecast(2).upper, rtol=1e-5)


def test_fixed_parameters_keep_their_values(series):
    form = sw.ARFIMAProcess([0.1, 0.05], 0.2) + sw.WhiteNoise(0.3)
    estimator = sw.ProcessFit(form, fixed=["ar2", "ARFIMA.delta", "WhiteNoise.sigma2"]).fit(series)
    result, held = estimator.result_, [0, 2, 4]
    assert_array_equal(estimator.get_feature_names_out(), result.parameter)
    assert_array_equal(estimator.transform(series)[0], result.params)
    for values in (result.params, result.lower, result.upper):
        assert_array_equal(values[held], [0.2, 0.05, 0.3])
    assert_array_equal(result.bse > 0, [False, True, False, True, False])
    assert_allclose(result.aic, 2 * 3 - 2 * result.llf)
    assert result.process.components[1] == sw.WhiteNoise(0.3)


def test_the_stored_result_of_this_release_still_forecasts():
    result = sw.open_result(Path(__file__).parents[1] / "stored" / "v1_ProcessFitResult.nc")
    fresh = fit(sw.ARFIMAProcess(0.1) + sw.RandomWalk(), sw.datasets.load_nile()[:120], season=10)
    assert_allclose(result.process.sdf(0.1), fresh.process.sdf(0.1), rtol=1e-3)
    assert_allclose(result.forecast(2).to_array(), fresh.forecast(2).to_array(), rtol=1e-3)


def test_the_plot_shows_the_variances_the_fit_and_each_term():
    x = (sw.WhiteNoise() + sw.RandomWalk(0.01)).simulate(512, random_state=0)
    result = fit(CLOCK, x, sampling_interval=0.1)
    lines = {line.get_label(): line for line in result.plot().lines}
    assert list(lines) == ["observed", "fit", "WhiteNoise", "RandomWalk"]
    terms = lines["WhiteNoise"].get_ydata() + lines["RandomWalk"].get_ydata()
    assert_allclose(lines["fit"].get_ydata(), terms)
    allan = result.plot(allan=True).lines[0]
    assert_allclose(allan.get_xydata()[0], [0.1, np.sqrt(np.mean(np.diff(x) ** 2) / 2)])


def test_a_series_without_noise_is_an_error_alone_and_nan_in_a_batch(series):
    line = np.arange(300.0)
    with pytest.raises(ValueError, match="the regressors leave no noise"):
        fit(CLOCK, line, degree=1)
    with pytest.warns(UserWarning, match="1 of 2 series"):
        result = fit(CLOCK, [series, line], degree=1)
    assert_array_equal(result.forecast(1)["mean"].isnull(), [[False], [True]])
    with pytest.raises(ValueError, match="process is for one series"):
        _ = result.process


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"process": sw.FDProcess}, TypeError, "process must be a process"),
        ({"process": sw.ARFIMAProcess(ma=[0] * 99)}, ValueError, "100 parameters"),
        ({"fixed": "hurst"}, ValueError, "WhiteNoise.sigma2"),
        ({"fixed": {"sigma2": 1}}, TypeError, "list of names"),
        ({"robust": True}, ValueError, "method='moments'"),
        ({"method": "mle"}, ValueError, "'likelihood', 'moments'"),
        ({"degree": 10**9}, ValueError, "at most 10"),
        ({"degree": 10}, ValueError, "at least 16 values; got 15"),
    ],
)
def test_errors(options, error, message, series):
    with pytest.raises(error, match=message):
        sw.ProcessFit(**{"process": CLOCK, **options}).fit(series[:15])
