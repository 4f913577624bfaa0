"""The median-type variance of rounded data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import skwave as sw


def median_type(**options):
    return sw.MWaveletVariance("haar", n_levels=1, log=False, **options)


@pytest.mark.parametrize("deviation", [1, 3, 10])
@pytest.mark.parametrize("shape", [(2500,), (50, 50)])
def test_integers_give_no_bias(deviation, shape, rng):
    x = np.round(deviation * rng.normal(size=(150, *shape)))
    result = median_type(dim=(1, 2) if len(shape) == 2 else -1).fit(x).result_
    truth = (deviation**2 + 1 / 12) / 2 ** len(shape)
    assert_allclose(result.variance.mean(), truth, rtol=0.015)
    assert ((result.lower < truth) & (truth < result.upper)).mean() > 0.9


def test_neither_the_step_nor_the_precision_matters(rng):
    x = np.round(8 * rng.normal(size=(20, 2000)))
    fitted = median_type().fit(x)
    for tenths in (x / 10, x / 10 + 1e9, (x / 10 + 290).astype(np.float32)):
        assert_allclose(100 * fitted.transform(tenths), fitted.result_.variance, rtol=1e-3)


def test_outliers_off_the_lattice_do_not_hide_it(rng):
    x = np.round(5 * rng.normal(size=(40, 4000)))
    x[:, ::100] += rng.normal(0, 3, size=(40, 40))
    assert_allclose(median_type().fit(x).result_.variance.mean(), 25.17 / 2, rtol=0.025)


@pytest.mark.parametrize("n", [12, 200])
def test_data_without_ties_keep_the_plain_median(n, rng):
    x = rng.normal(size=(2000, n)).astype(np.float32).astype(float)
    expected = np.median(np.diff(x) ** 2 / 4, axis=1) / stats.chi2.median(1)
    assert_allclose(median_type().fit(x).result_.uncorrected[:, 0], expected, rtol=1e-12)
