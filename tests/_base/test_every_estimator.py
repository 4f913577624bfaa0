"""What the base promises for each estimator."""

import pickle
import warnings

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import skwave as sw

POWERS = {"K": 1, "K^2": 2, "K^2 day": 2, "K/day": 1}


def floats(result):
    return {name: v for name, v in result.dataset.data_vars.items() if v.dtype.kind == "f"}


def test_a_grid_is_its_series_one_by_one(estimator, grid):
    before = grid.copy()
    whole = clone(estimator).fit(grid).result_
    one = clone(estimator).fit(grid[:, 0, 0]).result_
    for name, values in floats(whole).items():
        assert values.dims[:2] == ("lat", "lon")
        assert_allclose(values[0, 0], one.dataset[name], rtol=1e-6)
    xr.testing.assert_identical(grid, before)


def test_missing_ends_and_unusable_series(estimator, series):
    batch = np.full((3, 320), np.nan)
    batch[0, 7:307], batch[2] = series, np.resize(series, 320)
    with pytest.warns(UserWarning, match="1 of 3 series") as caught:
        result = clone(estimator).fit(batch).result_
    assert len(caught) == 1
    alone = clone(estimator).fit(batch[0]).result_
    for name, values in floats(result).items():
        assert values[1].isnull().all()
        if "node" not in name:
            assert_allclose(*xr.align(values[0], alone.dataset[name]), rtol=1e-5)
    assert "340 (20 trimmed)" in str(result.summary())
    assert result.plot().get_xlabel()


@pytest.mark.parametrize(("factor", "offset"), [(1e-100, 0), (1e100, 0), (1, 1e9)])
def test_units_and_offsets_do_not_matter(estimator, grid, factor, offset):
    x = grid[:, 0]
    plain, moved = (
        clone(estimator).fit(v.assign_attrs(units="K")).result_ for v in (x, x * factor + offset)
    )
    for name, values in floats(plain).items():
        has_mixed_units = "parameter" in values.dims  # these have tests of their own
        if name not in ("llf", "aic", "bic") and not has_mixed_units:
            scale = factor ** POWERS.get(values.attrs.get("units"), 0)
            shifted = moved.dataset[name] - offset * (name in ("trend", "coefficients", "signal"))
            assert_allclose(shifted / scale, values, rtol=2e-4, atol=1e-5, err_msg=name)


def test_lazy_results_equal_eager_ones_after_one_pass(estimator, grid):
    reads = []

    def load(block):
        reads.append(block.size)
        return block

    lazy = grid.chunk(time=150, lat=1)
    lazy = lazy.copy(data=lazy.data.map_blocks(load, meta=np.empty((0, 0, 0))))
    with dask.config.set(scheduler="threads"):
        fitted = clone(estimator).fit(lazy)
        features = fitted.transform(lazy)
        assert "lazy" in repr(fitted.result_)
        assert not reads
        result = fitted.result_.compute()
    assert sum(reads) == grid.size
    xr.testing.assert_allclose(result.dataset, estimator.fit(grid).result_.dataset, rtol=1e-6)
    xr.testing.assert_allclose(features.compute(), estimator.transform(grid), rtol=1e-6)


@pytest.mark.parametrize("engine", ["netcdf4", "scipy"])
def test_results_are_stored_whole(estimator, grid, engine, tmp_path):
    result = estimator.fit(grid).result_
    result.dataset.to_netcdf(tmp_path / "r.nc", engine=engine)
    stored = sw.open_result(tmp_path / "r.nc")
    xr.testing.assert_equal(stored.dataset, result.dataset)
    assert stored.dataset.attrs["skwave_version"] == sw.__version__
    assert str(stored.summary()) == str(result.summary())
    xr.testing.assert_identical(
        pickle.loads(pickle.dumps(estimator)).result_.dataset, result.dataset
    )


def test_results_cannot_change(estimator, series):
    result = estimator.fit(series).result_
    name = next(iter(floats(result)))
    with pytest.raises(AttributeError):
        setattr(result, name, 0)
    with pytest.raises(ValueError, match="read-only"):
        getattr(result, name).values[...] = 0
    result.dataset.attrs.clear()
    assert result.dataset.attrs


def test_intervals_at_other_levels(estimator, grid):
    result = estimator.fit(grid).result_
    if hasattr(result, "conf_int"):
        wide = clone(estimator).set_params(alpha=0.2).fit(grid).result_
        assert_allclose(result.conf_int(0.2).upper, wide.upper)
        assert_allclose(result.conf_int().lower, result.lower)
    else:
        assert "lower" not in result.dataset


@pytest.mark.parametrize("n_series", [1, 2, pytest.param(40, marks=pytest.mark.slow)])
def test_reports_keep_names_as_text(estimator, n_series):
    names = ["<b>", "50%_a $x^$", *range(38)][:n_series]
    x = sw.FDProcess(0.2).simulate(300, n_series, random_state=3).T
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "delta is at the|The change of variance may be false")
        result = estimator.fit(pd.DataFrame(x, pd.date_range("2000", periods=300), names)).result_
    summary = result.summary()
    assert max(map(len, str(summary).splitlines())) <= 80
    assert "Missing values" in str(summary)
    assert "<b>" not in result._repr_html_()
    assert n_series > 2 or "&lt;b&gt;" in summary.as_html()
    assert n_series != 2 or r"50\%\_a \$x\textasciicircum{}\$" in summary.as_latex()
    assert isinstance(result.to_frame(), pd.DataFrame)
    ax = result.plot()
    ax.figure.canvas.draw()
    assert ax.get_xlabel()
    assert ax.get_ylabel()


def test_threads_change_nothing(estimator):
    one_by_one = isinstance(estimator, sw.Wavestrap) or "season" in estimator.get_params()
    x = sw.FDProcess(0.2).simulate(300, 4 if one_by_one else 450, random_state=0)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "delta is at the")
        one, two = (clone(estimator).set_params(n_jobs=n).fit_transform(x) for n in (1, 2))
    assert_array_equal(one, two)
    assert one.shape == (len(x), len(estimator.fit(x[0]).get_feature_names_out()))


@pytest.mark.parametrize(
    "kind",
    [
        sw.WaveletVariance,
        sw.MWaveletVariance,
        sw.WaveletPacketSpectrum,
        sw.VarianceHomogeneityTest,
        sw.VarianceChangePoints,
        sw.FDWaveletMLE,
        sw.FDWaveletLSE,
        sw.TrendTest,
    ],
)
def test_the_default_depth_allows_for_gaps(kind, rng):
    x = np.where(rng.random(2000) < 0.05, np.nan, rng.normal(size=2000))
    fitted = kind().fit(x)
    assert fitted.n_levels_ < kind().fit(np.nan_to_num(x)).n_levels_
    assert np.isfinite(fitted.transform(x)).all()


def test_progress_bar(series, capsys):
    sw.WaveletVariance(progress=True).fit(series)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    "kind", [sw.VarianceHomogeneityTest, sw.FDWaveletMLE, sw.TrendTest, sw.Wavestrap]
)
def test_a_constant_is_an_error_alone_and_nan_in_a_batch(kind, series):
    with pytest.raises(ValueError, match="constant"):
        kind().fit(np.ones(300))
    with pytest.warns(UserWarning, match="1 of 2 series"):
        assert np.isnan(kind().fit([series, series]).transform([series, np.ones(300)])[1]).all()
