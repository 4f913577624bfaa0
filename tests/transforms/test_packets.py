"""Wavelet packets."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import skwave as sw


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
