"""The transforms as scikit-learn transformers."""

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import skwave as sw

KINDS = [sw.DWTTransformer, sw.MODWTTransformer, sw.WaveletPacketTransformer, sw.MRATransformer]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("boundary", ["periodic", "reflection"])
def test_inverse_restores_values_and_layout(kind, boundary, grid):
    transformer = kind(n_levels=3, boundary=boundary)
    for X in (grid.values[:, 0].T, grid.values[:, 0, 0], grid.values.T):
        coefficients = transformer.fit_transform(X)
        assert coefficients.shape == (X.size // 300, len(transformer.get_feature_names_out()))
        assert_allclose(transformer.inverse_transform(coefficients), X, atol=1e-12)
    xr.testing.assert_allclose(transformer.inverse_transform(transformer.fit_transform(grid)), grid)
    table = grid.isel(lat=0).to_pandas()
    assert_allclose(
        transformer.inverse_transform(transformer.fit_transform(table)), table, atol=1e-12
    )


@pytest.mark.parametrize(
    ("kind", "function"), [(KINDS[0], sw.dwt), (KINDS[1], sw.modwt), (KINDS[3], sw.mra)]
)
def test_columns_are_the_bands_in_order(kind, function, series):
    assert_array_equal(
        kind(n_levels=2).fit_transform(series)[0], function(series, n_levels=2).values.ravel()
    )


def test_causal_features_never_change(series):
    causal = sw.MODWTTransformer(n_levels=4, causal=True).fit(series[:111])
    early, late = (causal.transform(x).reshape(5, -1) for x in (series[:111], series))
    assert_array_equal(late[:, :111], early)
    assert_allclose(late[:, 105:], sw.modwt(series, n_levels=4)[:, 105:], atol=1e-14)
    with pytest.raises(ValueError, match="look ahead"):
        sw.MODWTTransformer(causal=True, align=True).fit(series)


def test_set_output_keeps_the_names_of_columns(series):
    table = pd.DataFrame({"a": series, "b": -series}, pd.date_range("2000", periods=300))
    out = sw.DWTTransformer(n_levels=1).set_output(transform="pandas").fit_transform(table)
    assert (out.index.tolist(), out.columns[150]) == (["a", "b"], "V1_0")
