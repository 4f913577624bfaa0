"""The transforms of series and fields, and their inverses."""

import numpy as np
import pytest
import pywt
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import skwave as sw

PAIRS = [(sw.dwt, sw.idwt), (sw.modwt, sw.imodwt), (sw.dwpt, sw.idwpt)]
CASES = st.tuples(
    st.sampled_from(["haar", "d4", "la8", "c12", "la20"]),
    st.integers(2, 200),
    st.sampled_from(["periodic", "reflection"]),
)


def test_nile_reference_values(nile):
    w = sw.dwt(nile[-512:], "la8", 3)
    assert_allclose(w.sel(band="W1")[:3], [71.0209885735, 15.2018147555, 17.4248974708], rtol=1e-9)
    assert_allclose(w.sel(band="V3")[:3], [3484.53535078, 3367.93245284, 2866.76682539], rtol=1e-9)
    w3 = sw.modwt(nile, "la8", 3).sel(band="W3")
    assert_allclose(w3[:3], [30.3879848902, 29.2986091124, 13.3404553725], rtol=1e-9)
    assert w3.is_boundary.sum() == 49
    haar = sw.dwt(nile, "haar", 4)
    assert [int((~haar.sel(band=f"W{j}").is_boundary).sum()) for j in range(1, 5)] == [
        331,
        165,
        82,
        41,
    ]


@pytest.mark.parametrize(("forward", "inverse"), PAIRS)
@given(CASES, st.booleans())
def test_round_trip(forward, inverse, case, align):
    wavelet, n, boundary = case
    x = np.random.default_rng(n).normal(size=(2, n))
    back = inverse(forward(x, wavelet, boundary=boundary, align=align))
    assert_allclose(back, x, rtol=0, atol=1e-13 * np.abs(x).max())


@given(CASES, st.sampled_from(["dwt", "modwt"]))
def test_energy_and_additivity(case, kind):
    wavelet, n, boundary = case
    x = np.random.default_rng(n).normal(size=n)
    w = getattr(sw, kind)(x, wavelet)
    assert_allclose((w**2).sum(), x @ x)
    assert kind == "modwt" or w.size == n
    assert_allclose(
        sw.mra(x, wavelet, boundary=boundary, transform_type=kind).sum("band"), x, atol=1e-12
    )


@pytest.mark.parametrize("transform", [sw.modwt, sw.dwt, sw.modwpt, sw.dwpt])
def test_alignment_puts_an_impulse_at_its_time(transform):
    w = transform(np.eye(512)[296:304], "la8", 3, align=True)
    for name in set(w.band.values):
        band = w.sel(band=name)
        assert abs(float((band.time * band**2).sum() / (band**2).sum()) - 299.5) < 2.5
        assert (np.diff(band.time) > 0).all()


def test_custom_filters_are_remembered(series):
    assert_allclose(sw.idwt(sw.dwt(series, pywt.Wavelet("sym5").dec_lo)), series, atol=1e-12)


@pytest.mark.parametrize("boundary", ["periodic", "reflection"])
def test_fields(boundary, rng):
    image = xr.DataArray(rng.normal(size=(2, 21, 30)), dims=["k", "row", "col"])
    options = {"dim": ("row", "col"), "boundary": boundary}
    w = sw.modwt(image, "d4", (2, 3), align=True, **options)
    assert w.band_row.values.tolist() == ["W1", "W2", "V2"]
    assert_allclose(sw.imodwt(w), image, atol=1e-13)
    assert_allclose(
        sw.mra(image, "d4", 2, **options).sum(["band_row", "band_col"]), image, atol=1e-13
    )


def test_a_field_band_is_one_filter_on_each_axis(rng):
    a, b = rng.normal(size=20), rng.normal(size=33)
    band = sw.modwt(np.outer(a, b), "haar", 2, dim=(0, 1)).sel(band_y="W1", band_x="V2")
    assert_allclose(
        band, np.outer(sw.modwt(a, "haar", 2)[0], sw.modwt(b, "haar", 2)[2]), atol=1e-14
    )
