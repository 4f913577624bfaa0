import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import dates
from matplotlib.collections import QuadMesh
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose

import skwave as sw


def entries(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def mesh(ax):
    (found,) = [one for one in ax.collections if isinstance(one, QuadMesh)]
    return found


def colours(ax):
    faces = [one.get_facecolor() for one in ax.patches]
    edges = [edge for one in ax.collections for edge in one.get_edgecolor()]
    return {to_hex(one) for one in [*(line.get_color() for line in ax.lines), *faces, *edges]}


def test_a_grid_is_a_map_and_a_cell_takes_a_label_and_a_colour(estimator, grid):
    result = estimator.fit(grid).result_
    ax = result.plot()
    assert mesh(ax).get_array().shape == (2, 3)
    assert type(result).plot.__doc__.split("\n")[0] != "Draw the result."
    cell = result.sel(lat=10, lon=2)
    xr.testing.assert_identical(cell.dataset, result.dataset.isel(lat=1, lon=1))
    assert "Series:          1 " in str(cell.summary()).replace("\n", " ")
    ax = cell.plot(label="Roda", color="red")
    assert any(entry.startswith("Roda") for entry in entries(ax))
    assert "#ff0000" in colours(ax)


def test_overlays_get_their_own_colours_and_one_legend(nile):
    early, late = nile[:100].rename("early").drop_attrs(), nile[100:].rename("late").drop_attrs()
    ax = sw.TrendTest().fit(early).result_.plot()
    first = colours(ax)
    sw.TrendTest().fit(late).result_.plot(ax)
    assert len(colours(ax)) == 2 * len(first)
    assert [entry.split(",")[0] for entry in entries(ax)] == [
        "early",
        "early: trend",
        "late",
        "late: trend",
    ]
    assert ax.get_title() == ""


def test_an_overlay_shows_both_results_whole(series):
    ax = None
    for factor in (1, 1e4, 1e-4):
        ax = sw.WaveletVariance(n_levels=2).fit(factor * series).result_.plot(ax)
    low, high = ax.get_ylim()
    assert all(low < line.get_ydata().min() < line.get_ydata().max() < high for line in ax.lines)


def test_a_few_series_keep_their_names(rng):
    table = pd.DataFrame(rng.normal(size=(200, 2)), columns=["jobs", "prices"])
    rolling = sw.RollingWaveletVariance("haar", window=20, n_levels=2, dim=0).fit(table).result_
    assert entries(rolling.plot(level=2)) == ["jobs, level 2", "prices, level 2"]
    for kind in (sw.VarianceHomogeneityTest, sw.VarianceChangePoints):
        assert {"jobs", "prices"} <= set(entries(kind(dim=0).fit(table).result_.plot()))


@pytest.mark.parametrize("kind", [sw.VarianceHomogeneityTest, sw.VarianceChangePoints])
def test_a_map_shows_where_and_when_the_variance_changed(kind, grid):
    grid[200:, 1, 2] *= 5
    result = kind(n_levels=2).fit(grid).result_
    for level in (None, 1):
        shown = mesh(result.plot(level=level)).get_array()
        assert shown.count() == 1
        assert shown[1, 2] == pytest.approx(dates.date2num(grid.time.values[200]), abs=5)


def test_signed_maps_are_centred_and_their_legend_lies_outside(grid):
    result = sw.TrendTest().fit(grid + np.arange(300)[:, None, None] / 20).result_
    ax = result.plot()
    ax.figure.canvas.draw()
    assert_allclose(mesh(ax).get_clim(), np.multiply([-1, 1], result.slope.values.max()))
    assert not ax.get_legend().get_window_extent().overlaps(ax.get_window_extent())


def test_level_chooses_the_map(grid):
    result = sw.WaveletVariance(n_levels=3).fit(grid).result_
    assert_allclose(mesh(result.plot(level=3)).get_array(), result.variance.sel(level=3))
    with pytest.raises(ValueError, match=r"level=4.*\[1, 2, 3\]"):
        result.plot(level=4)
    with pytest.raises(ValueError, match="no levels"):
        sw.FDExactMLE().fit(grid).result_.plot(level=1)


def test_a_batch_of_searches_is_counted(rng):
    X = rng.normal(size=(30, 256))
    X[:4, 128:] *= 4
    result = sw.VarianceChangePoints(n_levels=1, alpha=1e-4).fit(X).result_
    assert result.summary().tables[1].data[1] == ["1", "1", "4", "4"]


def test_what_the_plots_explain(nile, series):
    ax = sw.VarianceHomogeneityTest().fit(nile).result_.plot()
    assert entries(ax)[-1] == "not drawn, no change: level 5, 6"
    series[50::60] += 30
    hybrid = sw.MWaveletVariance("haar", n_levels=5, psi="hybrid").fit(series).result_
    assert_allclose(hybrid.plot().lines[1].get_ydata(), hybrid.variance[hybrid.contaminated])

    def acf(x):
        return [1, *(np.corrcoef(x[lag:], x[:-lag])[0, 1] for lag in (1, 2, 3))]

    result = sw.Wavestrap(acf, n_resamples=10, random_state=0).fit(nile).result_
    ax = result.plot()
    assert ax.get_xlabel() == "lag"
    assert_allclose(ax.lines[0].get_xydata(), np.column_stack([range(4), result.estimate]))


def test_pairs_are_selected_within_cases(rng):
    X = rng.normal(size=(4, 3, 100))
    part = sw.WaveletCovariance(n_levels=1).fit(X).result_.isel(dim_0=[1, 2], dim_1=[0, 2])
    assert_allclose(
        part.correlation, sw.WaveletCovariance(n_levels=1).fit(X[1:3, ::2]).result_.correlation
    )
    assert "0, 2" in str(part.summary())


def test_selection_is_among_series(grid):
    result = sw.WaveletVariance(n_levels=2).fit(grid).result_
    assert result.sel(lat=9, method="nearest").variance.dims == ("lon", "level")
    points = {name: xr.DataArray([0, 1], dims="station") for name in ("lat", "lon")}
    assert result.isel(points).variance.dims == ("station", "level")
    with pytest.raises(ValueError, match="'level' is no dimension that counts series"):
        result.sel(level=1)
    with pytest.raises(ValueError, match="selects no series"):
        result.sel(lat=slice(10, 5))
    three = sw.WaveletCovariance(n_levels=2).fit(grid[:, 0]).result_
    two = sw.WaveletCovariance(n_levels=2).fit(grid[:, 0, [2, 0]]).result_
    xr.testing.assert_allclose(three.sel(lon=[3, 1]).correlation, two.correlation)
