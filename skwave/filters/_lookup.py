"""From any way of naming a wavelet to its filter."""

import re
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
import pywt
from numpy.typing import ArrayLike

from skwave.filters._best_localised import FLIPPED_ZEROS, best_localised
from skwave.filters._filter import WaveletFilter
from skwave.filters._polish import Taps, moment_rows, orthonormality_errors, polish

WaveletLike: TypeAlias = str | WaveletFilter | pywt.Wavelet | ArrayLike

_CHOICES = (
    "Use 'haar', 'd4' to 'd20', 'la8' to 'la20' (even lengths), 'c6' to 'c30' (multiples of 6), "
    "'bl14', 'bl18', 'bl20', one of wmtsa's names such as 's8', one of PyWavelets' 'db', 'sym' or "
    "'coif' wavelets, or orthonormal scaling coefficients."
)


class _Family(NamedTuple):
    """How PyWavelets names a family: its db2 is our d4."""

    prefix: str
    taps_per_number: int


# Extremal phase, least asymmetric and coiflet, by our prefix.
_FAMILIES = {"d": _Family("db", 2), "la": _Family("sym", 2), "c": _Family("coif", 6)}
# The R package wmtsa calls the least asymmetric filters symmlets, and the best localised ones "l".
_WMTSA_PREFIXES = {"s": "la", "l": "bl"}
_SHORTEST_LEAST_ASYMMETRIC = 8  # taps; a shorter one, or best localised one, is extremal phase
_LONGEST_PUBLISHED_DELAY = 20  # taps of a least asymmetric filter
# The delays of Percival and Walden (2000, equation 112e) that differ from L / 2 - 1.
_LEAST_ASYMMETRIC_DELAYS = {10: 5, 14: 5, 18: 9}

# A user's coefficients may have been copied from a printed table.
_ORTHONORMALITY_TOLERANCE = 1e-5
_MOMENT_TOLERANCE = 1e-7


def wavelet_filter(wavelet: WaveletLike) -> WaveletFilter:
    """Look up an orthonormal wavelet filter.

    Parameters
    ----------
    wavelet : str, pywt.Wavelet, WaveletFilter or array-like
        ``"haar"``, ``"d4"`` to ``"d20"``, ``"la8"`` to ``"la20"``, ``"c6"`` to ``"c30"``, or
        the best localised ``"bl14"``, ``"bl18"`` and ``"bl20"``, in any case and also as
        ``"LA(8)"``; a name from R's wmtsa, such as ``"s8"`` or ``"l14"``; an orthogonal wavelet of
        PyWavelets, by name or as an object; or scaling coefficients.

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
        taps = None
    if taps is None or taps.ndim != 1:
        raise TypeError(f"wavelet={wavelet!r} is neither a name nor a filter. {_CHOICES}")
    return _from_coefficients(tuple(taps))


def _from_pywt(wavelet: pywt.Wavelet) -> WaveletFilter:
    built_in = wavelet.name in pywt.wavelist(kind="discrete")
    if built_in and wavelet.rec_lo == pywt.Wavelet(wavelet.name).rec_lo:
        return _from_name(wavelet.name)
    return _from_coefficients(tuple(wavelet.rec_lo))


def _pywt_name(family: str, length: int) -> str | None:
    """Return the name of a filter in PyWavelets, or None if it has no such filter."""
    prefix, taps_per_number = _FAMILIES[family]
    number, remainder = divmod(length, taps_per_number)
    if remainder == 0 and f"{prefix}{number}" in pywt.wavelist(prefix):
        return f"{prefix}{number}"
    return None


def _family_and_length(text: str) -> tuple[str, int] | None:
    """Read a name in our style, or in that of wmtsa or PyWavelets."""
    if text == "haar":
        return "d", 2
    match = re.fullmatch(r"([a-z]+)(\d+)", text)
    if match is None:
        return None
    prefix, number = match[1], int(match[2])
    if prefix in _WMTSA_PREFIXES:
        prefix = "d" if number < _SHORTEST_LEAST_ASYMMETRIC else _WMTSA_PREFIXES[prefix]
    if prefix == "bl":
        return (prefix, number) if number in FLIPPED_ZEROS else None
    if prefix in _FAMILIES:
        return prefix, number
    for family, theirs in _FAMILIES.items():
        if prefix == theirs.prefix:
            return family, number * theirs.taps_per_number
    return None


@cache
def _from_name(name: str) -> WaveletFilter:
    text = re.sub(r"[\s()]", "", name.lower())
    parsed = _family_and_length(text)
    if parsed is not None and parsed[0] == "bl":
        return _best_localised(parsed[1])
    if parsed is None or _pywt_name(*parsed) is None:
        problem = "is biorthogonal" if text.startswith(("bior", "rbio")) else "is not known here"
        raise ValueError(
            f"wavelet={name!r} {problem}; the methods need an orthonormal one. {_CHOICES}"
        )
    family, length = parsed
    if family == "la" and length < _SHORTEST_LEAST_ASYMMETRIC:
        family = "d"
    return _tabulated(family, length)


def _published_delay(family: str, length: int) -> int:
    """Return the delay of a coiflet or a least asymmetric filter (Percival and Walden 2000)."""
    if family == "c":
        return 2 * length // 3 - 1
    return _LEAST_ASYMMETRIC_DELAYS.get(length, length // 2 - 1)


@cache
def _tabulated(family: str, length: int) -> WaveletFilter:
    name = "haar" if length == 2 else f"{family}{length}"
    moments = length // 3 if family == "c" else length // 2
    g = polish(np.array(pywt.Wavelet(_pywt_name(family, length)).rec_lo), moments)
    if family == "d":
        return _build(name, g, moments, _centre_of_energy(g))
    # PyWavelets has some of these backwards. The right way round is nearer the published delay.
    delay = _published_delay(family, length)
    g = min(g, g[::-1], key=lambda candidate: abs(_centre_of_energy(candidate) - delay))
    if family == "la" and length > _LONGEST_PUBLISHED_DELAY:
        delay = round(_centre_of_energy(g))
    return _build(name, g, moments, delay)


@cache
def _best_localised(length: int) -> WaveletFilter:
    g = polish(best_localised(length), length // 2)
    return _build(f"bl{length}", g, length // 2, round(_centre_of_energy(g)))


@lru_cache(maxsize=64)
def _from_coefficients(coefficients: tuple[float, ...]) -> WaveletFilter:
    g = np.array(coefficients)
    usable = g.size > 0 and g.size % 2 == 0 and np.isfinite(g).all() and g.sum() > 0
    if usable:
        g *= np.sqrt(2) / g.sum()  # the sum of every orthonormal scaling filter
    if not usable or np.abs(orthonormality_errors(g)).max() > _ORTHONORMALITY_TOLERANCE:
        raise ValueError(
            f"wavelet has {g.size} coefficients that are no orthonormal scaling filter: that is "
            f"a low-pass filter of even length, orthogonal to its even shifts. {_CHOICES}"
        )
    moments = _count_vanishing_moments(g)
    g = polish(g, moments)
    return _build("custom", g, moments, _centre_of_energy(g))


def _count_vanishing_moments(g: Taps) -> int:
    """Count the moments that vanish in a row. Orthonormality implies the first."""
    vanishes = np.abs(moment_rows(g.size, g.size // 2) @ g) < _MOMENT_TOLERANCE
    return max(int(np.logical_and.accumulate(vanishes).sum()), 1)


def _centre_of_energy(g: Taps) -> float:
    # Rounded, so that Haar's is exactly 1/2 and no phase shift hangs on the last bit.
    return round(float(np.arange(g.size) @ g**2), 12)


def _build(name: str, g: Taps, moments: int, delay: float) -> WaveletFilter:
    g = g.copy()
    g.flags.writeable = False
    return WaveletFilter(name, g, moments, delay)
