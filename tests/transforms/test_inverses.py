"""Coefficients that were changed in ways that have no inverse."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import skwave as sw


@pytest.mark.parametrize(
    ("forward", "inverse", "band"),
    [(sw.dwt, sw.idwt, "W1"), (sw.modwt, sw.imodwt, "W1"), (sw.dwpt, sw.idwpt, "W2.1")],
)
def test_coefficients_that_where_made_nan(forward, inverse, band, nile):
    w = forward(nile, n_levels=2)
    with pytest.raises(ValueError, match=r"where\(\.\.\., 0\)"):
        inverse(w.where(w.band != band))
    assert np.isfinite(inverse(w.where(w.band != band, 0))).all()


def test_a_series_that_is_all_missing_stays_so(series):
    with pytest.warns(UserWarning, match="1 of 2 series"):
        w = sw.dwt([series, np.nan * series])
    assert_allclose(sw.idwt(w), [series, np.nan * series])


def test_coefficients_out_of_time_order(nile):
    with pytest.raises(ValueError, match="out of order along year"):
        sw.imodwt(sw.modwt(nile, n_levels=2)[:, ::-1])


def test_named_features_may_come_in_any_order(grid):
    table = pd.DataFrame(grid[:, 0].values, grid.time)
    fitted = sw.DWTTransformer().fit(table)
    assert_allclose(fitted.inverse_transform(fitted.transform(table).iloc[:, ::-1]), table)
    fitted = sw.DWTTransformer().fit(grid)
    assert_allclose(fitted.inverse_transform(fitted.transform(grid).sortby("feature")), grid)
