import math

import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose

from skwave.filters import wavelet_filter

NAMES = [
    "haar",
    *(f"d{n}" for n in range(4, 21, 2)),
    *(f"la{n}" for n in range(8, 21, 2)),
    *(f"c{n}" for n in range(6, 31, 6)),
]


@pytest.mark.parametrize("name", [*NAMES, "db25", "sym15", "coif8"])
def test_orthonormal_to_the_last_bits(name):
    taps = wavelet_filter(name)
    g = taps.scaling
    for shift in range(0, g.size, 2):
        assert abs(math.fsum(g[: g.size - shift] * g[shift:]) - (shift == 0)) < 1e-15
    assert abs(math.fsum(taps.wavelet)) < 1e-15


@pytest.mark.parametrize(
    ("name", "theirs", "side"),
    [
        ("d4", "db2", "rec_lo"),
        ("d20", "db10", "rec_lo"),
        ("la8", "sym4", "dec_lo"),
        ("la16", "sym8", "dec_lo"),
        ("la20", "sym10", "dec_lo"),
    ],
)
def test_orientation(name, theirs, side):
    assert_allclose(wavelet_filter(name).scaling, getattr(pywt.Wavelet(theirs), side), atol=1e-10)


def test_d4_is_the_published_one():
    root = np.sqrt(3)
    expected = np.array([1 - root, -3 + root, 3 + root, -1 - root]) / (4 * np.sqrt(2))
    assert_allclose(wavelet_filter("d4").wavelet, expected, atol=1e-15)


@pytest.mark.parametrize("name", NAMES)
def test_levels_gains_and_shifts_agree_with_the_taps(name):
    taps, f = wavelet_filter(name), np.linspace(0, 0.5, 41)
    for kind in ("wavelet", "scaling"):
        level = taps.level_filter(3, kind)
        assert level.size == taps.width(3)
        transfer = np.exp(-2j * np.pi * np.outer(f, np.arange(level.size))) @ level
        assert_allclose(taps.squared_gain(f, 3, kind), np.abs(transfer) ** 2, atol=1e-12)
        centre = np.arange(level.size) @ level**2
        assert abs(taps.phase_shift(3, kind) - centre) <= 3.3


@pytest.mark.parametrize("spelling", ["LA(8)", "La8", "sym4", pywt.Wavelet("sym4")])
def test_spellings(spelling):
    assert wavelet_filter(spelling) is wavelet_filter("la8")


def test_rounded_coefficients_are_polished():
    taps = wavelet_filter(wavelet_filter("d6").scaling.round(9))
    assert_allclose(taps.scaling, wavelet_filter("d6").scaling, atol=1e-14)
    assert taps.vanishing_moments == 3


@pytest.mark.parametrize(
    "bad",
    [
        "bior2.2",
        "dmey",
        "morl",
        "d5",
        "la7",
        "c8",
        "",
        [1, 2, 3, 4],
        [1.0],
        pywt.Wavelet("rbio3.1"),
    ],
)
def test_errors_list_what_works(bad):
    with pytest.raises(ValueError, match="'la8' to 'la20'"):
        wavelet_filter(bad)


def test_wmtsas_names():
    for length in range(2, 22, 2):
        ours = f"la{length}" if length >= 8 else f"d{length}"
        assert wavelet_filter(f"s{length}") is wavelet_filter(ours)
    assert wavelet_filter("l6") is wavelet_filter("d6")
    with pytest.raises(ValueError, match="'l8' is not known"):
        wavelet_filter("l8")


@pytest.mark.parametrize(
    ("length", "delay", "peak"), [(14, 5, 0.78192159), (18, 11, 0.73747076), (20, 9, 0.76695484)]
)
def test_best_localised_filters_are_the_published_ones(length, delay, peak):
    found, f = wavelet_filter(f"l{length}"), np.linspace(0, 0.5, 9)
    assert (found.name, found.delay) == (f"bl{length}", delay)
    assert found.scaling[delay] == pytest.approx(peak, abs=1e-8)
    gain = np.abs(np.fft.rfft(found.scaling, 32)[::2]) ** 2
    assert gain == pytest.approx(wavelet_filter(f"d{length}").squared_gain(f, 1, "scaling"))
