"""What the homogeneity test and the change point search share."""

from typing import Any

from skwave._base.analysis import Output
from skwave._base.result import Result
from skwave._input.batch import Batch
from skwave._wavelets.depth import choose_depth, dwt_length
from skwave.filters import WaveletFilter
from skwave.homogeneity._columns import FEWEST

SHARED_OUTPUTS = {
    "n_coefficients": Output("number of nonboundary DWT coefficients", ("level",), kind="count"),
    "kurtosis": Output("kurtosis of the coefficients", ("level",)),
}


def settle_depth(
    n_levels: int | None, batch: Batch, wavelet: WaveletFilter, fewest: int = 2
) -> int:
    """Check the depth, or pick the deepest level with enough coefficients."""
    fewest = FEWEST if n_levels is None else fewest
    return choose_depth(
        n_levels,
        batch.axis.size,
        lambda j: dwt_length(wavelet, j, fewest),
        wavelet,
        whole=batch.window_counter(),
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
