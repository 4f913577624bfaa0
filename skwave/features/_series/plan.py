"""The plan for series."""

from dataclasses import dataclass

import numpy as np

from skwave._support.checks import check_count
from skwave._types import Array
from skwave._wavelets.pyramid import deepest_level, modwt, reflect
from skwave.features._catalogue import Feature, choose_families, for_each_channel
from skwave.features._plan import FeaturePlan, Request, choose_wavelets
from skwave.filters import WaveletFilter


@dataclass(frozen=True)
class SeriesPlan(FeaturePlan):
    """The root mean square of each band of the reflected MODWT."""

    wavelets: dict[str, WaveletFilter]
    depth: int
    channels: tuple[str, ...]

    @property
    def n_levels(self) -> int:
        return self.depth

    def list_features(self) -> list[Feature]:
        features = [
            Feature(f"rms_{name}_W{level}", "energy", f"root mean square of {name} level {level}")
            for name in self.wavelets
            for level in range(1, self.depth + 1)
        ]
        return for_each_channel(features, self.channels)

    def rows(self, cases: Array) -> Array:
        series = reflect(np.nan_to_num(cases.reshape(-1, cases.shape[-1])))
        bands = [modwt(series, one, self.depth)[:, :-1] for one in self.wavelets.values()]
        return np.sqrt(np.mean(np.hstack(bands) ** 2, axis=-1)).reshape(len(cases), -1)


def plan_for_series(request: Request) -> SeriesPlan:
    """Check the parameters."""
    if request.rotation_invariant:
        raise ValueError(
            "rotation_invariant=True is for images. Pass a pair for dim, or leave it out."
        )
    choose_families(request.features, ["energy"])
    depth = max(deepest_level(request.shape[0]) - 1, 1)
    if request.n_levels is not None:
        depth = check_count("n_levels", request.n_levels)
    return SeriesPlan(choose_wavelets(request.wavelet, ["haar", "d4"]), depth, request.channels)
