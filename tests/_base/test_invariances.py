"""However values are labelled, ordered, chunked or batched, they give the plain result."""

from itertools import pairwise

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import skwave as sw

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
N = 300
ZONES = ["UTC", "Europe/London", "America/New_York", "Asia/Kolkata", "Australia/Sydney"]
# Beside those that take one series at a time.
OTHERS = {
    "dwt": lambda: sw.DWTTransformer(n_levels=3),
    "modwt": lambda: sw.MODWTTransformer(n_levels=2),
    "packets": lambda: sw.WaveletPacketTransformer(n_levels=2),
    "mra": lambda: sw.MRATransformer(n_levels=2),
}
JOINT = {
    "covariance": lambda: sw.WaveletCovariance(n_levels=2),
    "joint": lambda: sw.Wavestrap(np.cov, joint=True, n_resamples=3, random_state=0),
}


def written(form):
    return lambda dates: dates.strftime(form)


def packed(form, dtype="int64"):
    return lambda dates: dates.strftime(form).astype(dtype)


def decimal_years(dates):
    start = pd.to_datetime(dates.year.astype(str))
    return dates.year + (dates - start) / pd.to_timedelta(365 + dates.is_leap_year, "D")


ANY_STEP = [
    lambda dates: dates,
    lambda dates: dates.as_unit("ns"),
    lambda dates: pd.Index(dates.to_pydatetime(), dtype=object),
    lambda dates: dates.astype(str),
    packed("%Y%m%d%H%M"),
    written("%d.%m.%Y %H:%M"),
    written("%Y/%m/%d %H:%M"),
]
DAYS = [*ANY_STEP, packed("%Y%m%d"), packed("%Y%m%d", float), packed("%Y%j"), written("%d %b %Y")]
DAYS += [written("%m/%d/%Y"), written("%B %d, %Y"), lambda dates: pd.Index(dates.date)]
MONTHS = [*DAYS, packed("%Y%m"), packed("%Y%m", float), packed("%Y.%m", float), written("%Y-%m")]
MONTHS += [written("%b-%Y"), written("%YM%m"), lambda dates: dates.to_period("M"), decimal_years]
SPELLINGS = {
    "10min": ANY_STEP,
    "h": [*ANY_STEP, packed("%Y%m%d%H"), decimal_years, lambda dates: dates - dates[0]],
    "6h": [*ANY_STEP, packed("%Y%m%d%H"), decimal_years],
    "D": [*DAYS, decimal_years, lambda dates: dates.to_period("D")],
    "B": DAYS,
    "W": [*DAYS, decimal_years, packed("%G%V")],
    "SMS": DAYS,
    "MS": MONTHS,
    "ME": MONTHS,
    "BME": MONTHS,
    "QS": [*MONTHS, lambda dates: dates.to_period("Q").astype(str)],
}
CONTAINERS = [
    lambda table: table,
    lambda table: table.reset_index(),
    lambda table: table.rename_axis(columns="site").T,
    lambda table: xr.DataArray(table.values.T, {"time": table.index}, ["site", "time"]),
    lambda table: [table[name] for name in table],
    lambda table: pl.DataFrame({"time": table.index.astype(str).tolist(), **table.to_dict("list")}),
]
seeds = st.integers(0, 2**32 - 1)
starts = st.dates(pd.Timestamp("1850").date(), pd.Timestamp("2100").date())


def draw_estimator(data, *tables):
    makers = {name: make for table in tables for name, make in table.items()}
    estimator = makers[data.draw(st.sampled_from(list(makers)))]()
    if "season" in estimator.get_params():  # dates rightly add a season to what is fitted
        estimator.set_params(season=None)
    return estimator


def takes_gaps(estimator):
    parameters = estimator.get_params()
    return "nan_policy" in parameters and parameters.get("method") != "stationary"


def simulate(seed, n_series, gaps=False, ragged=False):
    rng = np.random.default_rng(seed)
    x = sw.FDProcess(0.2).simulate(N, n_series, random_state=rng)
    if gaps:
        x[:, rng.integers(1, N - 1, 4)] = np.nan
    if ragged:
        for row in x[1:]:
            row[: rng.integers(40)] = row[N - rng.integers(40) :] = np.nan
    return x


def outputs(estimator, X):
    """Return the numbers of a fit, but for the times of changes, which are labels."""
    if not hasattr(estimator, "summary"):
        return {"features": np.asarray(estimator.fit_transform(X))}
    dataset = estimator.fit(X).result_.compute().dataset
    left_out = ("location", "start", "end", "seasonal")
    return {name: v.values for name, v in dataset.data_vars.items() if name not in left_out}


def assert_same(found, expected, rows=slice(None)):
    for name, values in expected.items():
        if values.dtype.kind in "fiub":
            wanted = values[rows] if values.ndim else values
            size = np.abs(np.nan_to_num(wanted * 1.0, posinf=0)).max()
            assert_allclose(found[name] * 1.0, wanted * 1.0, 1e-4, 1e-6 * size, err_msg=name)


def assert_gives_the_plain_result(estimator, X, x):
    found = outputs(estimator, X)
    if "sampling_interval" in estimator.get_params():
        estimator.set_params(sampling_interval=estimator.result_.dataset.attrs["sampling_interval"])
    assert_same(found, outputs(estimator, x))


@given(st.data(), st.sampled_from(list(SPELLINGS)), starts, seeds)
def test_any_calendar_in_any_spelling_and_order(analysers, data, freq, start, seed):
    estimator = draw_estimator(data, analysers, OTHERS, JOINT)
    x = simulate(seed, 2, gaps=takes_gaps(estimator) and freq != "B")  # holidays are no gaps
    dates = pd.date_range(start, periods=N, freq=freq)
    assume(not np.isnan(x[0, (dates.month == 2) & (dates.day == 29)]).any())
    labels = pd.Index(data.draw(st.sampled_from(SPELLINGS[freq]))(dates), name="time")
    table = pd.DataFrame(x.T, labels, ["a", "b"]).dropna()
    table = table.sample(frac=1, random_state=seed) if data.draw(st.booleans()) else table
    assert_gives_the_plain_result(estimator, data.draw(st.sampled_from(CONTAINERS))(table), x)


@given(
    st.data(),
    st.sampled_from(["30min", "h", "2h", "3h", "12h", "24h", "D", "W", "MS"]),
    st.lists(st.sampled_from(ZONES), min_size=3, max_size=3),
    st.dates(pd.Timestamp("1997").date(), pd.Timestamp("2010").date()),
    seeds,
)
def test_any_time_zone(analysers, data, freq, zones, start, seed):
    estimator, x = draw_estimator(data, analysers, OTHERS, JOINT), simulate(seed, 2)
    dates = pd.date_range(start, periods=N, freq=freq, tz=zones[0])
    first, second = (
        pd.Series(row, dates.tz_convert(z)) for row, z in zip(x, zones[1:], strict=True)
    )
    assert_gives_the_plain_result(estimator, pd.DataFrame(x.T, first.index), x)
    covariance = JOINT["covariance"]()
    assert_same(outputs(covariance, [first[5:], second[:-5]]), outputs(covariance, x[:, 5:-5]))


@given(st.data(), seeds, st.lists(st.integers(0, 4), min_size=1, max_size=4, unique=True))
def test_any_subset_of_a_batch_in_any_order(analysers, data, seed, others):
    estimator = draw_estimator(data, analysers, OTHERS)
    is_analyser = hasattr(estimator, "summary")
    x = simulate(seed, 5, gaps=takes_gaps(estimator), ragged=is_analyser)
    rows = others if 0 in others else [*others, 0]  # row 0 spans all the times
    whole, part = outputs(estimator, x), outputs(estimator, x[rows])
    if isinstance(estimator, sw.Wavestrap):  # its seeded draws follow a series' place in the batch
        whole = {name: whole[name] for name in ("estimate", "delta", "ar_order")}
    else:
        features = estimator.fit(x).transform(x)
        assert_allclose(estimator.transform(x[others]), features[others], 1e-5, 1e-7)
    assert_same(part, whole, rows)


def cuts(size):
    """Strategy for the sizes of chunks, empty ones included."""
    points = st.lists(st.integers(0, size), max_size=4)
    return points.map(lambda found: tuple(np.diff([0, *sorted(found), size]).tolist()))


@given(st.data(), seeds, cuts(3), cuts(N))
def test_any_dask_chunks(analysers, data, seed, across, along):
    estimator = draw_estimator(data, analysers, OTHERS, JOINT)
    ragged = hasattr(estimator, "summary") and not estimator.get_params().get("joint")
    x = simulate(seed, 3, gaps=takes_gaps(estimator), ragged=ragged)
    lazy = xr.DataArray(x.T, dims=["time", "site"]).chunk(time=along, site=across)
    assert_same(outputs(estimator, lazy), outputs(estimator, x))


@given(st.data(), st.sampled_from(list(SPELLINGS)), starts, seeds, cuts(N), cuts(20))
def test_any_chunks_of_a_stream(data, freq, start, seed, sizes, first_sizes):
    x = simulate(seed, 3, gaps=freq != "B", ragged=True)
    x[0, :8] = 1  # a stream cannot know its step from labels that are mostly absent
    dates = pd.date_range(start, periods=N, freq=freq)
    assume(not np.isnan(x[0, (dates.month == 2) & (dates.day == 29)]).any())
    labels = pd.Index(data.draw(st.sampled_from(SPELLINGS[freq]))(dates), name="time")
    table = pd.DataFrame(x.T, labels, ["a", "b", "c"])
    transform_type = data.draw(st.sampled_from(["modwt", "dwt"]))
    streamed, whole = (
        sw.WaveletVariance("d4", n_levels=3, transform_type=transform_type) for _ in "ab"
    )
    edges = sorted({0, *np.cumsum(sizes), *np.cumsum(first_sizes)})
    for first, stop in pairwise(edges):
        chunk = table.iloc[first:stop].dropna(how="all")
        if len(chunk):
            streamed.partial_fit(
                chunk if first == 0 else chunk.sample(frac=1, axis=1, random_state=seed)
            )
    xr.testing.assert_allclose(
        streamed.result_.dataset.reset_coords(drop=True).drop_vars("series"),
        whole.partial_fit(x).result_.dataset.reset_coords(drop=True),
    )
    assert_allclose(streamed.result_.variance, whole.fit(x).result_.variance)
