"""Multiresolution analyses."""

import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose

import skwave as sw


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
