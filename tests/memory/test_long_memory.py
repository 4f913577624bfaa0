"""LongMemory, against known truths in simulation and on real records."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import skwave as sw

N = 600


def fit(x, **options):
    return sw.LongMemory(**options).fit(x).result_


def text(result):
    return " ".join(str(result.summary()).split())


def holds(result, delta):
    return ((result.lower < delta) & (delta < result.upper)).values


@pytest.mark.parametrize(
    ("process", "delta"),
    [
        (sw.ARFIMAProcess(ar=0.9), 0),
        (sw.ARFIMAProcess(ar=0.8) + sw.WhiteNoise(), 0),
        (sw.ARFIMAProcess(delta=0.3, ma=-0.5), 0.3),
        (sw.ARFIMAProcess(ar=(1.1, -0.7), delta=0.2), 0.2),
        (sw.FDProcess(0.4) + sw.WhiteNoise(), 0.4),
        (sw.RandomWalk(0.04) + sw.WhiteNoise(), 1),
        (sw.RandomWalk(0.09) + sw.ARFIMAProcess(ar=0.5), 1),
        (sw.ARFIMAProcess(ar=(1.78, -0.81)), 0),  # a peak at a period of 40
    ],
    ids=repr,
)
def test_intervals_cover_where_the_fd_model_fails(process, delta):
    x = process.simulate(N, 60, random_state=1)
    x[30:, 200:260] = x[30:, 5::9] = np.nan
    result = fit(x + np.arange(N) / 50)
    assert holds(result, delta).mean() >= 0.85
    assert abs(float(result.delta.mean()) - delta) < 0.3


@pytest.mark.parametrize("delta", [0, 0.4, 0.8])
def test_intervals_are_narrow_on_fd_noise(delta):
    x = sw.FDProcess(delta).simulate(1024, 40, random_state=2)
    ours, papers = fit(x), sw.FDWaveletMLE().fit(x).result_
    assert (ours.upper - ours.lower).median() < 2.5 * (papers.upper - papers.lower).median()
    assert np.mean((ours.pvalue.values < 0.05) == (delta > 0)) >= 0.8


@pytest.mark.parametrize("hurst", [0.1, 0.5, 0.9])
def test_the_hurst_exponent_of_noise_and_path(hurst):
    noise = sw.FGNProcess(hurst).simulate(4096, 12, random_state=3)
    assert float(fit(noise, kind="noise").hurst.median()) == pytest.approx(hurst, abs=0.02)
    assert float(fit(noise.cumsum(1), kind="path").hurst.median()) == pytest.approx(hurst, abs=0.02)


def test_a_long_record_is_as_precise_as_theory_allows():
    result = fit(sw.ARFIMAProcess(ar=(0.75, -0.5), delta=0.2).simulate(2**17, random_state=4))
    assert holds(result, 0.2)
    assert result.standard_error < 0.006


def test_a_spectrum_that_no_model_fits_is_read_at_its_low_frequencies():
    process = sw.ARFIMAProcess(delta=0.25, ma=(0, 0, 0, 0, 0, 0.7))
    result = fit(process.simulate(20000, random_state=5))
    assert holds(result, 0.25)
    assert result.shortest_period > 10
    assert "No model fits the whole spectrum" in text(result)


@pytest.mark.parametrize("delta", [-1, 2, 2.8])
def test_series_beyond_the_models_are_summed_or_differenced(delta):
    result = fit(sw.FDProcess(delta).simulate(2000, random_state=6))
    assert holds(result, delta)
    assert result.n_differences == np.floor(delta - 0.5 * (delta > 0))


def test_it_warns_beyond_its_range_and_of_the_wrong_kind(rng):
    white = rng.normal(size=1000)
    with pytest.warns(UserWarning, match="over-differenced"):
        fit(np.diff(white, 3))
    with pytest.warns(UserWarning, match="other side of 1/2"):
        fit(white, kind="path")


def test_cycles_are_allowed_for_whether_named_or_not():
    noise = sw.FDProcess(0.2).simulate(N, random_state=7)
    x, plain = noise + 30 * np.sin(2 * np.pi * np.arange(N) / 11.3 + 1), fit(noise)
    named, found = fit(x, season=11.3), fit(x)
    assert (plain.n_lines, named.n_lines, found.n_lines) == (0, 0, 1)
    assert float(found.line_period) == pytest.approx(11.3, abs=0.002)
    assert_allclose([named.delta, found.delta], float(plain.delta), atol=0.02)
    assert "A cycle of 11.3 steps was found" in text(found)


def test_el_nino_has_no_clear_long_memory():
    table = sm.datasets.elnino.load_pandas().data.drop(columns="YEAR")
    months = pd.date_range("1950", periods=table.size, freq="MS")
    result = fit(pd.Series(table.to_numpy().ravel(), months))
    assert holds(result, 0)
    assert result.upper < 0.6
    assert "wide because 732 values cannot tell" in text(result)
    assert "favour: AR" in text(result)


def test_the_nile_agrees_with_the_exact_estimate_and_has_both_readings(nile):
    result = fit(nile)
    assert float(result.delta) == pytest.approx(0.39264, abs=0.03)  # Beran (1994)
    assert "As a stationary noise" in text(result)
    assert "As a cumulative path" in text(result)
    observed, fitted = (line.get_ydata() for line in result.plot().lines)
    assert np.median(observed / fitted) == pytest.approx(1, abs=0.25)
    assert_allclose(fitted[-1], sw.FDProcess(0.39, 4894).sdf(0.49), rtol=0.15)


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.2])
def test_the_test_agrees_with_the_interval(alpha):
    result = fit(sw.FDProcess(0.17).simulate(N, 40, random_state=8))
    assert np.mean(holds(result.conf_int(alpha), 0) == (result.pvalue > alpha).values) >= 0.95


def test_thirty_values_are_enough(rng):
    result = fit(rng.normal(size=(20, 30)), season=4)
    assert holds(result, 0).all()
    with pytest.raises(ValueError, match="at least 30 values; got 29"):
        fit(rng.normal(size=29))


@pytest.mark.parametrize(
    ("options", "message"),
    [({"kind": "fgn"}, "kind='fgn'"), ({"degree": -1}, "degree"), ({"degree": 10**9}, "at most")],
)
def test_bad_parameters(options, message, series):
    with pytest.raises(ValueError, match=message):
        fit(series, **options)


def test_a_series_without_noise_is_refused():
    with pytest.raises(ValueError, match="no noise"):
        fit(np.arange(100.0))
