"""From any way of naming a wavelet to its filter."""

import re
from functools import cache, lru_cache
from typing import Any, TypeAlias

import numpy as np
import pywt
from numpy.typing import ArrayLike

from skwave.filters._filter import WaveletFilter
from skwave.filters._polish import Taps, moment_rows, orthonormality_errors, polish

WaveletLike: TypeAlias = str | WaveletFilter | pywt.Wavelet | ArrayLike

_CHOICES = (
    "Use 'haar', 'd4' to 'd20', 'la8' to 'la20' (even lengths), 'c6' to 'c30' (multiples of 6), "
    "one of PyWavelets' 'db', 'sym' or 'coif' wavelets, or orthonormal scaling coefficients."
)
# Our prefix: PyWavelets' prefix, and the taps for each unit of its number.
_FAMILIES = {"d": ("db", 2), "la": ("sym", 2), "c": ("coif", 6)}
# The delays of Percival and Walden (2000, equation 112e) that differ from L / 2 - 1.
_LEAST_ASYMMETRIC_DELAYS = {10: 5, 14: 5, 18: 9}


def wavelet_filter(wavelet: WaveletLike) -> WaveletFilter:
    """Look up an orthonormal wavelet filter.

    Parameters
    ----------
    wavelet : str, pywt.Wavelet, WaveletFilter or array-like
        ``"haar"``, ``"d4"`` to ``"d20"``, ``"la8"`` to ``"la20"`` or ``"c6"`` to ``"c30"``, in
        any case and also as ``"LA(8)"``; an orthogonal wavelet of PyWavelets, by name or as an
        object; or scaling coefficients.

    Returns
    -------
    WaveletFilter

    Examples
    --------
    >>> from skwave.filters import wavelet_filter
    >>> wavelet_filter("db2")
    WaveletFilter(name='d4', vanishing_moments=2)
    """
    if isinstance(wavelet, WaveletFilter):
        return wavelet
    if isinstance(wavelet, str):
        return _from_name(wavelet)
    if isinstance(wavelet, pywt.Wavelet):
        return _from_pywt(wavelet)
    try:
        taps = np.asarray(wavelet, dtype=float)
    except (TypeError, ValueError):
        taps = np.empty(())
    if taps.ndim != 1:
        raise TypeError(f"wavelet={wavelet!r} is neither a name nor a filter. {_CHOICES}")
    return _from_coefficients(tuple(taps))


def _from_pywt(wavelet: Any) -> WaveletFilter:
    built_in = wavelet.name in pywt.wavelist(kind="discrete")
    if built_in and wavelet.rec_lo == pywt.Wavelet(wavelet.name).rec_lo:
        return _from_name(wavelet.name)
    return _from_coefficients(tuple(wavelet.rec_lo))


@cache
def _from_name(name: str) -> WaveletFilter:
    text = re.sub(r"[\s()]", "", name.lower())
    match = re.fullmatch(r"([a-z]+)(\d+)", "d2" if text == "haar" else text)
    for family, (prefix, taps) in _FAMILIES.items():
        if match and match[1] in (family, prefix):
            length = int(match[2]) * (taps if match[1] == prefix else 1)
            if length % taps == 0 and f"{prefix}{length // taps}" in pywt.wavelist(prefix):
                # Below eight taps, the least asymmetric filter is the extremal phase one.
                return _tabulated("d" if family == "la" and length < 8 else family, length)
    problem = "is biorthogonal" if text.startswith(("bior", "rbio")) else "is not known here"
    raise ValueError(f"wavelet={name!r} {problem}; the methods need an orthonormal one. {_CHOICES}")


@cache
def _tabulated(family: str, length: int) -> WaveletFilter:
    prefix, taps = _FAMILIES[family]
    moments = length // 3 if family == "c" else length // 2
    g = polish(np.array(pywt.Wavelet(f"{prefix}{length // taps}").rec_lo), moments)
    if family == "d":
        return _build("haar" if length == 2 else f"d{length}", g, moments, _centre_of_energy(g))
    delay = 2 * length // 3 - 1
    if family == "la":
        delay = _LEAST_ASYMMETRIC_DELAYS.get(length, length // 2 - 1)
    g = min(g, g[::-1], key=lambda candidate: abs(_centre_of_energy(candidate) - delay))
    if length > 20 and family == "la":  # beyond the published delays
        delay = round(_centre_of_energy(g))
    return _build(f"{family}{length}", g, moments, delay)


@lru_cache(maxsize=64)
def _from_coefficients(coefficients: tuple[float, ...]) -> WaveletFilter:
    g = np.array(coefficients)
    usable = g.size > 0 and g.size % 2 == 0 and np.isfinite(g).all() and g.sum() > 0
    if usable:
        g *= np.sqrt(2) / g.sum()
    if not usable or np.abs(orthonormality_errors(g)).max() > 1e-5:
        raise ValueError(
            f"wavelet has {g.size} coefficients that are no orthonormal scaling filter: that is "
            f"a low-pass filter of even length, orthogonal to its even shifts. {_CHOICES}"
        )
    vanishes = np.abs(moment_rows(g.size, g.size // 2) @ g) < 1e-7
    moments = max(int(np.cumprod(vanishes).sum()), 1)
    g = polish(g, moments)
    return _build("custom", g, moments, _centre_of_energy(g))


def _centre_of_energy(g: Taps) -> float:
    return round(float(np.arange(g.size) @ g**2), 12)


def _build(name: str, g: Taps, moments: int, delay: float) -> WaveletFilter:
    g = g.copy()
    g.flags.writeable = False
    return WaveletFilter(name, g, moments, delay)
