"""A second small array of one shape goes a shorter way, to the same rows and warnings."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import skwave as sw


def test_the_second_array_gets_what_a_list_gets(estimator, series):
    estimator.fit(series).transform(series)
    later = series[::-1].copy()
    assert_array_equal(estimator.transform(later), estimator.transform(later.tolist()))


def test_what_needs_a_word_still_gets_it(rng):
    X = rng.normal(size=(2, 128))
    fitted = sw.FDWaveletMLE().fit(X)
    fitted.transform(X)
    X[1] = 3
    with pytest.warns(UserWarning, match="1 of 2 series"):
        fitted.transform(X)
    X[1, 5] = np.inf
    with pytest.raises(ValueError, match="infinite"):
        fitted.transform(X)


def test_later_settings_and_fits_count(series):
    fitted = sw.WaveletVariance(n_levels=2).fit(series)
    logs = fitted.transform(series)
    assert_allclose(fitted.set_params(log=False).transform(series), np.exp(logs))
    assert fitted.set_params(n_levels=3).fit(series).transform(series).shape == (1, 3)
    assert fitted.set_output(transform="pandas").transform(series).columns.size == 3
