"""What the homogeneity test and the change point search share."""

from typing import Any

import numpy as np

from skwave._base.analysis import Dimension, Needs, Output
from skwave._base.plan import Outline
from skwave._base.pvalues import PValueResult
from skwave._base.unused import InWindows
from skwave._wavelets.depth import choose_depth, dwt_length
from skwave.filters import WaveletFilter
from skwave.homogeneity._columns import FEWEST

# When a summary calls the coefficients heavy-tailed.
_GAUSSIAN_KURTOSIS = 3
_KURTOSIS_VARIANCE = 24  # over n, for Gaussian values
_STANDARD_ERRORS = 3
_LEAST_EXCESS = 0.3  # less hardly moves the test's size
_FINE_LEVELS = 3  # deeper ones have too few coefficients to tell
_LEAST_SHARE = 0.1  # of the series in a batch


def coefficient_outputs(level: Dimension) -> dict[str, Output]:
    """Declare the outputs that describe each level's coefficients."""
    return {
        "n_coefficients": Output("number of nonboundary DWT coefficients", (level,), kind="count"),
        "kurtosis": Output("kurtosis of the coefficients", (level,)),
    }


def cusum_needs(wavelet: WaveletFilter, fewest: int) -> Needs:
    """Return what a series needs for `fewest` coefficients at level 1."""
    return Needs(dwt_length(wavelet, 1, fewest), variation=True, usable=InWindows(wavelet.length))


def settle_depth(
    n_levels: int | None, outline: Outline, wavelet: WaveletFilter, fewest: int
) -> int:
    """Check that each level has `fewest` coefficients, or pick the deepest worth testing."""
    count = FEWEST if n_levels is None else fewest
    return choose_depth(
        n_levels,
        outline.axis.size,
        lambda j: dwt_length(wavelet, j, count),
        wavelet,
        whole=outline.whole_windows,
    )


class CusumResult(PValueResult):
    """A result that rests on the cumulative sum of squares."""

    _times = ("location",)

    def _facts(self) -> dict[str, Any]:
        return {
            "Wavelet": self._attrs["wavelet"],
            "Alpha": f"{self._attrs['alpha']:g}",
            "Tails": "heavy" if self._attrs["heavy_tails"] else "Gaussian",
        }

    def _tail_notes(self) -> list[str]:
        standard_error = np.sqrt(_KURTOSIS_VARIANCE / self.n_coefficients.clip(1))
        margin = np.maximum(_STANDARD_ERRORS * standard_error, _LEAST_EXCESS)
        heavy = (self.kurtosis > _GAUSSIAN_KURTOSIS + margin).isel(level=slice(_FINE_LEVELS))
        if self._attrs["heavy_tails"] or heavy.any("level").mean() < _LEAST_SHARE:
            return []
        return [
            f"The coefficients look heavy-tailed{self._among(heavy)} (kurtosis up to "
            f"{float(self.kurtosis.max()):.1f}; Gaussian is 3). A change of variance causes that, "
            "but so do outliers, which make the test reject too often. Check with heavy_tails=True."
        ]

    def _warnings(self) -> list[str]:
        lost = self._missing("kurtosis")
        if not lost.any():
            return []
        return [
            f"Some levels cannot be tested{self._among(lost)}: their coefficients are all zero, or "
            "gaps leave fewer than two. Lower n_levels."
        ]
