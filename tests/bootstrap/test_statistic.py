"""How the wavestrap calls a user's statistic."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skwave as sw


def fit(x, statistic=None, **options):
    return sw.Wavestrap(statistic, **{"n_resamples": 100, "random_state": 0, **options}).fit(x)


def test_vector_and_vectorised_statistics(series):
    plain = fit(series, lambda x: np.quantile(x, [0.2, 0.8])).result_
    calls = []

    def first(x, axis):
        calls.append(1)
        return np.quantile(x, [0.2, 0.8], axis=axis)

    for statistic in (first, lambda x, axis: np.moveaxis(first(x, axis), 0, -1)):
        assert_allclose(fit(series, statistic).result_.distribution, plain.distribution)
    assert len(calls) < 20
    assert plain.distribution.dims == ("component", "replicate")


@pytest.mark.parametrize("failure", [lambda: np.nan, lambda: 1 / 0])
def test_failures_are_counted(failure, series):
    limit = series.var()
    with pytest.warns(UserWarning, match="of 100 replicates"):
        fitted = fit(series, lambda x: failure() if x.var() > 1.05 * limit else x.var())
    assert fitted.result_.n_failed == (fitted.sample(100).var(axis=1) > 1.05 * limit).sum() > 0
    assert np.isnan([fitted.result_.standard_error, fitted.result_.lower]).all()


class Picky(Exception):
    def __init__(self, code, reason):
        super().__init__(code, reason)
        self.code = code


def refuse(x):
    raise Picky(7, "no labels")


@pytest.mark.parametrize(
    ("statistic", "kind", "own_words"),
    [
        (lambda s: s.autocorr(), AttributeError, "has no attribute 'autocorr'"),
        (lambda s: {}["close"], KeyError, "close"),
        (lambda s: s.sum(1), np.exceptions.AxisError, "out of bounds"),
        (lambda s: b"\xff".decode(), UnicodeDecodeError, "invalid start byte"),
        (refuse, Picky, "no labels"),
    ],
)
def test_a_failure_on_the_data_says_that_the_statistic_gets_arrays(
    statistic, kind, own_words, nile
):
    with pytest.raises(kind) as caught:
        fit(nile.to_series(), statistic)
    assert own_words in str(caught.value)
    assert "plain NumPy arrays" in str(caught.value)
    assert type(caught.value.__cause__) is kind
