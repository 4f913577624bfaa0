"""What the results of `LongMemory` and `TrendRegression` share."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from skwave._base.interval_result import IntervalResult
from skwave._base.pvalues import PValueResult
from skwave._base.tables import with_unit
from skwave._types import Array
from skwave.noise import MISFIT_LEVEL, interval

_MODELS_NAMED = 3
_REJECTED_BY_CHANCE = 0.1  # of a batch: ten series are enough for one to mean nothing
_LEAST_NAMED = 0.05  # the probability of a model


def _bounds(_: Array, quantiles: Array, alpha: float) -> tuple[Array, Array]:
    return interval(quantiles, alpha)


class RecordResult(PValueResult, IntervalResult):
    """An estimate for each series, with quantiles for its intervals, and cycles allowed for."""

    _estimate: ClassVar[str]

    def _interval(self) -> tuple[Callable[..., tuple[Any, Any]], list[str]]:
        return _bounds, [self._estimate, "quantiles"]

    def _of_analysed(self, name: str) -> Array:
        """Return a variable with one row for each series that was analysed."""
        return self._values(name)[self._analysed.values]

    def _duration(self, time: float) -> str:
        rounded = float(f"{time:.4g}")
        stepwise = self._attrs["sampling_interval"] == 1 and not self._attrs["sampling_unit"]
        if stepwise:
            return f"{rounded:g} steps"
        return with_unit(rounded, self._attrs["sampling_unit"])

    def _shared_facts(self) -> dict[str, Any]:
        periods: list[float] = self.period.values.tolist() if self._has("n_harmonics") else []
        return {
            "Degree": self._attrs["degree"],
            "Season": ", ".join(map(self._duration, periods)) or "none",
            "Interval": self._coverage,
        }

    def _cycle_notes(self) -> list[str]:
        notes, n_lines = [], self._values("n_lines")
        if self._has("n_harmonics") and not self._series_dims:
            pairs = zip(self._values("n_harmonics"), self.period.values, strict=True)
            chosen = [f"{count} for {self._duration(period)}" for count, period in pairs]
            notes.append(f"Harmonics chosen: {', '.join(chosen)}.")
        if self._series_dims and n_lines.any():
            notes.append(
                f"Cycles that season does not name were found{self._among(n_lines > 0)}, and "
                "allowed for as part of the noise; see line_period."
            )
        elif n_lines.any():
            others = f", and {n_lines - 1} more" if n_lines > 1 else ""
            notes.append(
                f"A cycle of {self._duration(float(self.line_period))} was found{others}. It is "
                "allowed for as part of the noise; if you know its period, name it in season."
            )
        return notes

    def _favoured_models(self) -> list[tuple[int, float]]:
        """Return the positions of the likeliest models, with their mean probability."""
        weights = self._of_analysed("model_probability")
        weights = weights[np.isfinite(weights[:, 0])]
        if not weights.size:
            return []
        means = weights.mean(axis=0)
        likeliest = np.argsort(-means)[:_MODELS_NAMED]
        return [(int(model), means[model]) for model in likeliest if means[model] >= _LEAST_NAMED]

    def _model_notes(self, of_what: str = "") -> list[str]:
        names = self.model.values
        favoured = [f"{names[model]} ({share:.0%})" for model, share in self._favoured_models()]
        if not favoured:
            return []
        on_average = ", on average" if self._series_dims else ""
        listed = "; ".join(favoured)
        return [f"The noise models that the data favour{of_what}{on_average}: {listed}."]

    def _misfit_doubts(self) -> list[str]:
        """Doubt the models where they are rejected, in more of a batch than chance explains."""
        if not self._has("gof_pvalue"):
            return []
        rejected = self._values("gof_pvalue") < MISFIT_LEVEL
        if rejected.sum() <= _REJECTED_BY_CHANCE * self._analysed.values.sum():
            return []
        return [
            f"None of the noise models fits{self._among(rejected)}, so the interval may be too "
            "narrow. Look for a break, outliers or a changing cycle."
        ]
