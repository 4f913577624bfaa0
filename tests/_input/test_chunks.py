"""A stream is read as its whole would be."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import skwave as sw

N = 150
VALUES = np.random.default_rng(0).normal(size=N)
DAYS = pd.date_range("2019-10-01", periods=N + 1)
WINTER = pd.date_range("2020-03-01", periods=N, freq="6h", tz="Europe/Berlin")
INDEXES = {
    "business days from a Thursday": pd.bdate_range("2021-01-07", periods=N),
    "with holidays": pd.bdate_range("2021-01-07", periods=N + 2).delete([30, 100]),
    "months": pd.date_range("2001-07-01", periods=N, freq="MS"),
    "absent days": pd.date_range("2001-07-01", periods=N + 5).delete([1, 70, 71, 72, 120]),
    "row numbers that pass 170001": pd.RangeIndex(169_930, 169_930 + N),
    "days of the year": DAYS[:N].strftime("%Y%j").astype(int),
    "day first": pd.date_range("2001-02-01", periods=N).strftime("%d/%m/%Y"),
    "no 29 February": pd.date_range("2019-11-01", periods=N + 1).drop("2020-02-29"),
    "six hours over a clock change": WINTER,
    "the same as text": WINTER.astype(str),
    "local days over a clock change": pd.date_range("2020", periods=N, tz="Europe/Berlin"),
    "the same in UTC": pd.date_range("2020", periods=N, tz="Europe/Berlin").tz_convert("UTC"),
    "30 Hz": pd.date_range("2020", periods=N, freq="33333333ns").round("ms"),
}


def estimator():
    return sw.WaveletVariance("haar", n_levels=2)


def stream(chunks):
    fitted = estimator()
    for chunk in chunks:
        fitted.partial_fit(chunk)
    return fitted


@pytest.mark.parametrize("name", INDEXES)
@pytest.mark.parametrize("size", [1, 3, 70])
def test_chunks_give_what_fit_gives(name, size):
    x = pd.Series(VALUES, INDEXES[name])
    # Each call takes a while, so chunks stay small only while the grid is most in doubt.
    starts = [*range(0, 15, size), *range(max(size, 15), N, max(size, 17))]
    streamed = stream(x.iloc[a:b] for a, b in zip(starts, [*starts[1:], N], strict=True)).result_
    whole = estimator().fit(x).result_
    assert_allclose(streamed.variance, whole.variance)
    assert_allclose(streamed.scale, whole.scale, rtol=1e-3)
    assert streamed.n_missing == whole.n_missing
    assert streamed.scale.attrs == whole.scale.attrs


@pytest.mark.parametrize("cut", [10, 100])
def test_a_chunk_in_another_zone_continues_by_instant(cut):
    x = pd.Series(VALUES, WINTER)
    streamed = stream([x[:cut], x[cut:].tz_convert("Asia/Tokyo")]).result_
    assert_allclose(streamed.variance, estimator().fit(VALUES).result_.variance)


def test_the_series_of_a_chunk_are_matched_by_name():
    table = pd.DataFrame({"a": VALUES, "b": 5 * VALUES}, DAYS[:N])
    streamed = stream([table[:100], table[100:][["b", "a"]]]).result_
    assert_allclose(streamed.variance, estimator().fit(table).result_.variance)
    listed = stream([[table.a[:100], table.b[:100]], [table.b[100:], table.a[100:]]]).result_
    assert_allclose(listed.variance, streamed.variance)


@pytest.mark.parametrize("cut", [10, 100])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x.shift(-3, "D"), "without overlap"),
        (lambda x: x.shift(-400, "D"), "without overlap"),
        (lambda x: x.shift(7, "h"), "unevenly"),
        (lambda x: x.tz_localize("UTC"), "time zone"),
    ],
)
def test_a_bad_chunk_is_refused_and_changes_nothing(cut, change, message):
    x = pd.Series(VALUES, DAYS[:N])
    fitted = stream([x[:cut]])
    with pytest.raises(ValueError, match=message):
        fitted.partial_fit(change(x[cut:]))
    fitted = pickle.loads(pickle.dumps(fitted))
    assert_allclose(fitted.partial_fit(x[cut:]).result_.variance, stream([x]).result_.variance)
