import numpy as np
import pytest
import pywt
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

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


@pytest.mark.parametrize("kind", ["dwt", "modwt"])
@pytest.mark.parametrize("n", [192, 203])
def test_mra_flags_every_value_that_the_boundary_touches(kind, n, rng):
    longer = rng.normal(size=512)
    inside = sw.mra(longer[64 : 64 + n], "d4", 3, transform_type=kind)
    differs = (
        np.abs(inside.values - sw.mra(longer, "d4", 3, transform_type=kind).values[:, 64 : 64 + n])
        > 1e-9
    )
    assert not (differs & ~inside.is_boundary.values).any()
    assert inside.is_boundary.values.mean() < 0.25


def test_a_constant_of_odd_length_has_no_detail():
    parts = sw.mra(np.full(45, 7.0), n_levels=3, transform_type="dwt")
    assert_allclose(parts[:3], 0, atol=1e-13)


def test_mra_agrees_with_pywavelets(rng):
    x = rng.normal(size=128)
    assert_allclose(sw.mra(x, "d6", 3), pywt.mra(x, "db3", 3, transform="swt")[::-1], atol=1e-12)


@pytest.mark.parametrize("transform", [sw.modwt, sw.dwt, sw.modwpt, sw.dwpt])
def test_alignment_puts_an_impulse_at_its_time(transform):
    w = transform(np.eye(512)[296:304], "la8", 3, align=True)
    for name in set(w.band.values):
        band = w.sel(band=name)
        assert abs(float((band.time * band**2).sum() / (band**2).sum()) - 299.5) < 2.5
        assert (np.diff(band.time) > 0).all()


@pytest.mark.parametrize(("forward", "inverse"), PAIRS)
@pytest.mark.parametrize("boundary", ["periodic", "reflection"])
def test_labels_survive_netcdf_and_the_inverse(forward, inverse, boundary, grid, tmp_path):
    forward(grid, "d4", 3, boundary=boundary, align=True).to_netcdf(tmp_path / "w.nc")
    back = inverse(xr.load_dataarray(tmp_path / "w.nc"))
    xr.testing.assert_allclose(back, grid)
    assert (back.name, back.units) == ("t2m", "K")


@pytest.mark.parametrize(("forward", "inverse"), PAIRS)
def test_float32_and_dask(forward, inverse, grid):
    w = forward(grid.astype("float32").chunk(lat=1, time=100), n_levels=2)
    assert w.chunks is not None
    assert w.dtype == inverse(w).compute().dtype == np.float32
    assert_allclose(inverse(w), grid, atol=1e-5)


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


@pytest.mark.parametrize("transform", [sw.dwpt, sw.modwpt])
def test_packets_are_in_frequency_order(transform):
    for node in range(8):
        f = (node + 0.5) / 16
        w = transform(np.cos(2 * np.pi * f * np.arange(512)), "la20", 3)
        energies = [float((w.sel(band=f"W3.{k}") ** 2).sum()) for k in range(8)]
        assert np.argmax(energies) == node
        band = w.sel(band=f"W3.{node}")
        assert band.frequency_low.max() < f < band.frequency_high.min()


@given(st.integers(16, 150), st.randoms(use_true_random=False))
def test_any_basis_is_orthonormal(n, random):
    from skwave._wavelets.packets import grow_basis

    basis = grow_basis(lambda node: node[0] < 4 and random.random() < 0.7)
    w = sw.dwpt(np.eye(n), "d6", basis=basis[::-1])
    assert_allclose(w.values @ w.values.T, np.eye(n), atol=1e-13)
    assert_allclose(sw.idwpt(w), np.eye(n), atol=1e-13)


def test_the_dwt_is_a_packet_basis(series):
    packets = sw.dwpt(series, basis=[(1, 1), (2, 1), (3, 1), (3, 0)])
    assert_array_equal(packets.sel(band="W3.1"), sw.dwt(series, n_levels=3).sel(band="W3"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: sw.dwt(x, n_levels=9), "at least 512 values; got 300.*n_levels=8"),
        (lambda x: sw.modwpt(x, n_levels=30), "GB"),
        (lambda x: sw.dwpt(x, n_levels=30), "1,073,741,824"),
        (lambda x: sw.dwpt(x, basis=[(1, 0), (2, 3)]), "hole or an overlap at 0.25"),
        (lambda x: sw.dwt(x, boundary="zero"), "'periodic', 'reflection'"),
        (lambda x: sw.idwt(sw.modwt(x)), "Use imodwt"),
        (lambda x: sw.imodwt(sw.modwt(x)[1:]), "instead of dropping"),
        (lambda x: sw.idwt(x), "must be the DataArray from dwt"),
        (lambda x: sw.dwt(np.ones((8, 8)), dim=(0, 1)), "takes series"),
        (
            lambda x: sw.modwt(np.where(np.arange(300) % 100 == 7, np.nan, x)),
            "3 missing.*position 7",
        ),
    ],
)
def test_errors(call, message, series):
    with pytest.raises((ValueError, TypeError), match=message):
        call(series)
