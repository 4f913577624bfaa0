"""How deep the masks of fields let a transform go."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from skwave._types import Array
from skwave.filters import WaveletFilter

# A field with less than this share of the median field's pixels, such as a tile that grazes a
# coast, would otherwise take the coarse levels from the whole batch.
_SLIVER = 0.1


def _has_window(seen: Array, shape: Sequence[int]) -> Array:
    """Tell which fields have a window of this shape in which every pixel is seen."""
    for axis, side in enumerate(shape, 1):
        seen = np.moveaxis(seen, axis, 0)
        covered = 1
        while covered < side:  # two whole runs that touch or overlap make a longer one
            shift = min(covered, side - covered)
            seen = seen[:-shift] & seen[shift:]
            covered += shift
        seen = np.moveaxis(seen, 0, axis)
    return np.any(seen, axis=(1, 2))


@dataclass(frozen=True)
class FieldMasks:
    """The masked pixels of a batch of fields, (n, y, x)."""

    missing: Array

    def limit(
        self, depths: tuple[int, ...], wanted: Sequence[int | None], wavelet: WaveletFilter
    ) -> tuple[int, ...]:
        """Lower the default depths until every field has a coefficient at each pair of levels.

        `wanted` is None for an axis whose depth is a default.
        """
        if None not in wanted:
            return depths
        choices = [
            range(1, depth + 1) if given is None else [depth]
            for depth, given in zip(depths, wanted, strict=True)
        ]
        *deeper, shallowest = sorted(
            product(*choices), key=lambda pair: (min(pair), sum(pair)), reverse=True
        )
        seen = self._that_count([wavelet.width(level) for level in shallowest])
        for pair in deeper:
            if _has_window(seen, [wavelet.width(level) for level in pair]).all():
                return pair
        return shallowest

    def _that_count(self, smallest_window: Sequence[int]) -> Array:
        """Return the seen pixels of the fields that have a say: no slivers, and no lost causes."""
        seen = ~self.missing
        seen = seen[_has_window(seen, smallest_window)]
        if not len(seen):
            return seen
        sizes = np.count_nonzero(seen, axis=(1, 2))
        return seen[sizes >= _SLIVER * np.median(sizes)]
