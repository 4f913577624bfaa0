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
