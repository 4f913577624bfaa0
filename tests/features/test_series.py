"""WaveletFeatures on series: one finite row for each case, from any container."""

import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import RidgeClassifierCV
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import skwave as sw
from skwave.features._plan import Request
from skwave.features._series.plan import plan_for_series

CASES = np.random.default_rng(0).normal(size=(4, 3, 70)).cumsum(axis=-1)
FITTED = sw.WaveletFeatures().fit(CASES[:, 0])


def test_every_container_gives_the_same_rows():
    features = sw.WaveletFeatures().fit(CASES)
    expected = features.transform(CASES)
    assert expected.shape == (4, len(features.get_feature_names_out()))
    labelled = xr.DataArray(CASES, {"axis": list("xyz")}, ("case", "axis", "time"))
    for X, options in [
        (list(CASES), {}),
        (labelled.transpose("time", ...), {}),
        (labelled.transpose("axis", ...), {"channel_dim": "axis"}),
        (CASES.swapaxes(1, 2), {"dim": 1}),
        ([pd.DataFrame(case.T, columns=list("xyz")) for case in CASES], {}),
    ]:
        assert_array_equal(sw.WaveletFeatures(**options).fit_transform(X), expected)
    lazy = features.transform(da.from_array(CASES, chunks=(3, 2, 40)))
    assert isinstance(lazy, da.Array)
    assert_array_equal(lazy.compute(), expected)


def test_channels_go_side_by_side_under_their_names():
    labelled = xr.DataArray(CASES, {"axis": list("xyz")}, ("case", "axis", "time"))
    features = sw.WaveletFeatures().set_output(transform="pandas").fit(labelled)
    table = features.transform(labelled.sel(axis=list("zxy")))
    of_y = table[[f"y__{name}" for name in FITTED.get_feature_names_out()]]
    assert_array_equal(of_y, FITTED.transform(CASES[:, 1]))
    with pytest.raises(ValueError, match="2 channels, where fit saw 3"):
        features.transform(CASES[:, :2])


def test_a_row_depends_on_its_own_series_alone(rng):
    series = [rng.normal(size=n) for n in (5, 70, 200, 70)]
    rows = FITTED.transform(series)
    for x, row in zip(series, rows, strict=True):
        assert_array_equal(FITTED.transform(x)[0], row)
        assert_array_equal(FITTED.transform(x)[0], row)  # a repeated call may take another route
    X = rng.normal(size=(280, 1000))
    one, two = (sw.WaveletFeatures(features="shares", n_jobs=n).fit_transform(X) for n in (1, 2))
    assert_array_equal(one, two)


def test_gaps_are_bridged_and_missing_ends_dropped():
    x = CASES[0, 0].copy()
    x[10:13] = np.linspace(x[9], x[13], 5)[1:-1]
    gappy = np.concatenate([[np.nan] * 3, x, [np.nan]])
    gappy[13:16] = np.nan
    assert_allclose(*FITTED.transform([gappy, x]), atol=1e-6)
    strict = sw.WaveletFeatures(nan_policy="raise")
    assert len(strict.fit_transform([x, x[:20]])) == 2
    with pytest.raises(ValueError, match="missing value"):
        strict.transform([gappy, x])


@pytest.mark.filterwarnings("ignore:X holds")
@settings(max_examples=15)
@given(st.lists(st.sampled_from([np.nan, 0.0, 0.1, 1.0, -3.0, 1e150, 1e-150]), max_size=40))
def test_any_series_gives_a_finite_row(values):
    X = [np.array(values), np.ones(1)]
    assert np.isfinite(FITTED.transform(X)).all()
    assert np.isfinite(sw.WaveletFeatures().fit_transform(X)).all()


@pytest.mark.parametrize("factor", [1e-100, 1e-20, 1e20])
def test_units_shift_or_stretch_each_column(factor, rng):
    with_ties = [rng.integers(3, size=70), np.arange(70) // 9, np.arange(70) % 2, np.full(70, 7)]
    X = np.vstack([CASES[:, 0], *with_ties])
    plain, scaled = FITTED.transform(X), FITTED.transform(X * factor)
    undone = [scaled, scaled / factor, scaled / np.sqrt(factor), scaled - np.log(factor)]
    assert np.isclose(undone, plain, rtol=1e-6, atol=1e-6).all(axis=1).any(axis=0).all()


def test_an_offset_moves_only_the_values():
    plain, moved = FITTED.transform(CASES[:, 0]), FITTED.transform(CASES[:, 0] + 1e9)
    is_value = FITTED.describe_features().index.str.contains("^value|^mean_at|_of_")
    assert_allclose(moved - 1e9 * is_value, plain, atol=1e-3)


def test_nothing_of_the_training_data_is_kept():
    first, second = (pickle.dumps(sw.WaveletFeatures().fit(X)) for X in (CASES, CASES**2))
    assert first == second


def test_families_partition_the_columns():
    features = sw.WaveletFeatures().set_output(transform="pandas")
    whole, table = features.fit_transform(CASES[:, :2]), features.describe_features()
    assert table.index.is_unique
    assert table.definition.is_unique
    for family, names in table.groupby("family").groups.items():
        part = features.set_params(features=[family]).fit_transform(CASES[:, :2])
        pd.testing.assert_frame_equal(part, whole[names.tolist()])


def test_one_wavelet_or_several():
    def names(wavelet):
        features = sw.WaveletFeatures(wavelet, features="energy", n_levels=1)
        return features.fit(CASES[0]).get_feature_names_out().tolist()

    assert names("sym4") == ["log_rms_la8_W1"]
    assert names(["c6", "haar"]) == ["log_rms_c6_W1", "log_rms_haar_W1"]


def test_a_row_has_fewer_than_1000_features_at_any_length():
    for power in range(0, 31, 3):
        request = Request(None, None, None, False, (3 * 2**power // 2,), ())
        assert len(plan_for_series(request).list_features()) < 1000


def test_a_single_column_is_one_case_to_a_row():
    assert len(sw.WaveletFeatures().fit_transform(CASES[:, 0, :1])) == 4


def test_shapes_that_share_a_spectrum_are_told_apart(rng):
    saws = [(np.arange(n) + rng.integers(20)) % 20 / 10 for n in rng.integers(100, 104, size=40)]
    y = np.arange(40) % 2
    X = [
        (saw[::-1] if k else saw) + rng.normal(0, 0.3, saw.size)
        for saw, k in zip(saws, y, strict=True)
    ]
    model = make_pipeline(sw.WaveletFeatures(), StandardScaler(), RidgeClassifierCV())
    assert cross_val_score(model, X, y, cv=2).mean() > 0.9


@pytest.mark.parametrize(
    ("options", "X", "message"),
    [
        ({"features": ["energy", "size"]}, CASES, "features='size' is not known"),
        ({"features": []}, CASES, "features is empty"),
        ({"features": "correlation"}, CASES[0], "X has only one"),
        ({"wavelet": ["haar", "db1"]}, CASES, "twice"),
        ({"n_levels": 7}, CASES, "Use n_levels=6"),
        ({"rotation_invariant": True}, CASES, "is for images"),
        ({}, [CASES[0], CASES[1, :2]], "not in their channels"),
        ({}, np.zeros((1, 10**5, 2)), "channels would need"),
    ],
)
def test_errors(options, X, message):
    with pytest.raises(ValueError, match=message):
        sw.WaveletFeatures(**options).fit(X)


def test_zeros_that_all_cases_share_are_exact(rng):
    counts = np.hstack([rng.poisson(0.5, (8, 60)), np.zeros((8, 140))])
    features = sw.WaveletFeatures().set_output(transform="pandas").fit_transform(counts)
    assert (features[["value_q0", "mean_at_100", "q50_d4_W2"]] == 0).all(axis=None)


def test_a_table_with_a_series_in_each_cell(rng):
    cases = [rng.normal(size=(2, n)) for n in (20, 25, 22)]
    table = pd.DataFrame([list(map(pd.Series, case)) for case in cases], [7, 8, 9], ["a", "b"])
    maker = sw.WaveletFeatures(features="energy").set_output(transform="pandas")
    found = maker.fit_transform(table)
    assert list(found.index) == list(maker.transform(table[["b", "a"]]).index) == [7, 8, 9]
    assert maker.get_feature_names_out(["a", "b"])[0].startswith("a__")
    assert_array_equal(found, maker.fit_transform(cases))
    assert list(maker.fit_transform(table["a"]).index) == [7, 8, 9]


def test_targets_show_that_the_channels_come_first(rng):
    with pytest.warns(UserWarning, match="3 cases of 10 channels.*channel_dim"):
        sw.WaveletFeatures().fit(rng.normal(size=(3, 10, 32)), np.arange(10))
