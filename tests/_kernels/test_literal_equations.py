"""The kernels against the defining sums, at lengths on both sides of every block and wrap."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from skwave._wavelets import nonboundary, pyramid
from skwave.filters import wavelet_filter

WAVELETS = st.sampled_from(["haar", "d4", "d6", "la8", "la10", "la16", "c18", "c30"])
LENGTHS = st.one_of(st.integers(2, 70), st.integers(1000, 1100), st.integers(2040, 9000))


def circular(x, taps):
    return sum(tap * np.roll(x, lag, axis=-1) for lag, tap in enumerate(taps))


@given(WAVELETS, LENGTHS, st.integers(1, 5))
def test_modwt_is_circular_filtering(name, n, depth):
    taps, depth = wavelet_filter(name), min(depth, n.bit_length() - 1)
    x = np.random.default_rng(n).normal(size=(2, n))
    found, energy = pyramid.modwt(x, taps, depth), nonboundary.modwt_energy(x, taps, depth)
    for j, inner in enumerate(nonboundary.modwt_levels(x, taps, depth), 1):
        expected = circular(x, taps.level_filter(j)) / 2 ** (j / 2)
        assert_allclose(found[:, j - 1], expected, atol=1e-13)
        assert_allclose(inner, expected[:, taps.width(j) - 1 :], atol=1e-13)
        assert_allclose(energy[:, j - 1], (inner**2).sum(axis=1), rtol=1e-12)
    smooth = circular(x, taps.level_filter(depth, "scaling")) / 2 ** (depth / 2)
    assert_allclose(found[:, -1], smooth, atol=1e-13)


@given(WAVELETS, LENGTHS, st.integers(1, 5))
def test_nonboundary_dwt_is_equation_16_at_any_length(name, n, depth):
    taps, depth = wavelet_filter(name), min(depth, n.bit_length() - 1)
    x = np.random.default_rng(n).normal(size=(2, n))
    found, bands = pyramid.dwt(x, taps, depth), pyramid.dwt_bands(n, depth)
    for j, inner in enumerate(nonboundary.dwt_levels(x, taps, depth), 1):
        first = int(np.ceil((taps.length - 2) * (1 - 2.0**-j)))
        expected = circular(x, taps.level_filter(j))[:, 2**j * (np.arange(first, n >> j) + 1) - 1]
        assert_allclose(inner, expected, atol=1e-12)
        assert_allclose(found[:, bands[j - 1]][:, first:], expected, atol=1e-12)


@pytest.mark.parametrize("name", ["haar", "la8", "la20"])
@pytest.mark.parametrize("n", [2**16, 70_001])
def test_long_deep_transforms(name, n, rng):
    taps, x = wavelet_filter(name), rng.normal(size=(1, n))
    assert_allclose(pyramid.imodwt(pyramid.modwt(x, taps, 8), taps), x, atol=1e-13)
    full, decimated = pyramid.modwt(x, taps, 11), pyramid.dwt(x, taps, 11)
    energy = nonboundary.modwt_energy(x, taps, 11)
    for j, band in enumerate(pyramid.dwt_bands(n, 11)[:-1], 1):
        assert_allclose(energy[0, j - 1], (full[0, j - 1, taps.n_boundary(j) :] ** 2).sum())
        first = taps.n_boundary(j, "dwt") * (n % 2)
        sampled = 2 ** (j / 2) * full[0, j - 1, 2**j - 1 :: 2**j]
        assert_allclose(decimated[0, band][first:], sampled[first:], atol=1e-11)
    assert_allclose(pyramid.idwt(decimated, taps, 11), x, atol=1e-13)


def test_field_levels_filter_both_axes(rng):
    taps, x = wavelet_filter("d4"), rng.normal(size=(2, 40, 53))
    energy = nonboundary.field_energy(x, taps, (2, 3))
    for (j, k), w in nonboundary.field_levels(x, taps, (2, 3)):
        across = circular(x, taps.level_filter(k)).swapaxes(1, 2)
        both = circular(across, taps.level_filter(j)).swapaxes(1, 2) / 2 ** ((j + k) / 2)
        assert_allclose(w, both[:, taps.n_boundary(j) :, taps.n_boundary(k) :], atol=1e-13)
        assert_allclose(energy[:, j - 1, k - 1], (w**2).sum(axis=(1, 2)))
