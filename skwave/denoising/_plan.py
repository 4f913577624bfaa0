"""What `WaveletDenoiser` computes for a batch."""

from dataclasses import dataclass

import numpy as np

from skwave._base.analysis import Analysis, Dimension, Needs, Output, Role, Work
from skwave._base.level_labels import depth_settings, level_dimension
from skwave._base.plan import Plan
from skwave._input.batch import Batch
from skwave._types import Array
from skwave.denoising._bands import ORIENTATIONS
from skwave.denoising._channels import together
from skwave.denoising._method import Denoised, Method

_NEEDS = Needs(2)


@dataclass(frozen=True)
class DenoisingPlan(Plan):
    """A method, and the depth that it has on the data of `fit`."""

    method: Method
    depth: int
    joins_channels: bool

    @property
    def n_levels(self) -> int:
        return self.depth

    def _denoise(self, x: Array) -> Denoised:
        if not self.joins_channels:
            return self.method.one_by_one(x)
        usable = _are_usable(x)
        if usable.all():
            return together(self.method, x)
        stand_ins = np.where(np.expand_dims(usable, tuple(range(1, x.ndim))), x, 0)
        found = together(self.method, stand_ins)
        for values in (found.signal, found.noise, found.threshold):
            values[~usable] = np.nan
        return found

    def _by_level(self, values: Array, blank: float, is_field: bool) -> Array:
        """Arrange the bands by level. A series with missing ends may lack the deepest."""
        values = values.reshape(len(values), -1, len(ORIENTATIONS)) if is_field else values
        table = np.full((len(values), self.depth, *values.shape[2:]), blank, values.dtype)
        table[:, : values.shape[1]] = values
        return table

    def _outputs(self, x: Array) -> dict[str, Array]:
        found, is_field = self._denoise(x), x.ndim == 3
        return {
            "signal": found.signal,
            "residual": x - found.signal,
            "noise": self._by_level(found.noise, np.nan, is_field),
            "threshold": self._by_level(found.threshold, np.nan, is_field),
            "n_kept": self._by_level(found.n_kept, 0, is_field),
            "analysed": _are_usable(x),
        }

    def _signal(self, x: Array) -> dict[str, Array]:
        return {"values": self._denoise(x).signal, "analysed": _are_usable(x)}

    @property
    def _work(self) -> Work:
        return Work.JOINT if self.joins_channels else Work.BLOCKS

    def _dims(self, *own: Dimension | Role) -> tuple[Dimension | Role, ...]:
        return (Role.SERIES, *own) if self.joins_channels else own

    def _like_the_data(self, long_name: str, batch: Batch) -> Output:
        axes = (Role.ROWS, Role.TIME) if batch.is_field else (Role.TIME,)
        return Output(long_name, self._dims(*axes), power=1, kind="data")

    def analysis(self, batch: Batch) -> Analysis:
        bands = [level_dimension(batch.axis, self.depth)]
        if batch.is_field:
            bands.append(Dimension.labelled("orientation", ORIENTATIONS))
        dims = self._dims(*bands)
        outputs = {
            "signal": self._like_the_data("signal", batch),
            "residual": self._like_the_data("residual", batch),
            "noise": Output("noise deviation", dims, power=1),
            "threshold": Output("threshold", dims, power=1),
            "n_kept": Output("coefficients kept", dims, kind="count"),
        }
        method = self.method
        settings = {
            **depth_settings(method.wavelet, self.depth),
            "threshold": method.threshold,
            "rule": method.rule,
            "boundary": "reflection" if method.mirrored else "periodic",
        }
        return Analysis(self._outputs, outputs, _NEEDS, settings, self._work)

    def features(self, batch: Batch) -> Analysis:
        outputs = {"values": self._like_the_data("signal", batch)}
        return Analysis(self._signal, outputs, _NEEDS, work=self._work)


def _are_usable(x: Array) -> Array:
    return np.count_nonzero(~np.isnan(x).reshape(len(x), -1), axis=1) >= _NEEDS.length
