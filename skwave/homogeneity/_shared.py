"""What the homogeneity test and the change point search share."""

from typing import Any

from skwave._base.analysis import Dimension, Needs, Output
from skwave._base.plan import Outline
from skwave._base.result import Result
from skwave._base.unused import InWindows
from skwave._wavelets.depth import choose_depth, dwt_length
from skwave.filters import WaveletFilter
from skwave.homogeneity._columns import FEWEST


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


class CusumResult(Result):
    """A result that rests on the cumulative sum of squares."""

    def _facts(self) -> dict[str, Any]:
        return {
            "Wavelet": self._attrs["wavelet"],
            "Alpha": f"{self._attrs['alpha']:g}",
            "Tails": "heavy" if self._attrs["heavy_tails"] else "Gaussian",
        }

    def _tail_notes(self) -> list[str]:
        # Three standard errors above the Gaussian kurtosis, and enough to matter.
        margin = (3 * (24 / self.n_coefficients.clip(1)) ** 0.5).clip(0.3)
        heavy = (self.kurtosis > 3 + margin).isel(level=slice(0, 3))
        if self._attrs["heavy_tails"] or heavy.any("level").mean() < 0.1:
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
