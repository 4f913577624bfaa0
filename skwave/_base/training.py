"""What an estimator remembers of the input of `fit`. It holds none of the values."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from sklearn.base import BaseEstimator
from sklearn.utils.validation import validate_data

from skwave._base.channels import Channels
from skwave._input.batch import Batch
from skwave._input.containers import Layout
from skwave._input.time_axis import TimeAxis
from skwave._input.values import is_lazy
from skwave._types import Array


class Columns(NamedTuple):
    """scikit-learn's ``n_features_in_`` and ``feature_names_in_``."""

    size: int
    names: Array | None = None


def _columns_of(X: Any, batch: Batch) -> Columns:
    if not batch.is_table or is_lazy(X):
        return Columns(batch.axis.size)
    scratch = BaseEstimator()  # so that the real one stays as it is if `fit` fails
    validate_data(scratch, X, skip_check_array=True)
    found = vars(scratch)
    return Columns(found.get("n_features_in_", batch.axis.size), found.get("feature_names_in_"))


@dataclass(frozen=True)
class Training:
    """The layout and the time axis of the training data."""

    layout: Layout
    shape: tuple[int, ...]  # of the dimensions that count series
    axis: TimeAxis  # without its missing ends
    length: int  # with them
    columns: Columns
    start: int = 0  # where `axis` starts within that length
    is_table: bool = False  # scikit-learn's kind of input, which must keep its columns
    channels: Channels | None = None

    @classmethod
    def of(cls, X: Any, whole: Batch, trimmed: Batch) -> Self:
        """Describe X, which was read as `whole` and analysed as `trimmed`."""
        return cls(
            whole.layout,
            whole.shape,
            trimmed.axis,
            length=whole.axis.size,
            columns=_columns_of(X, whole),
            start=trimmed.axis.first - whole.axis.first,
            is_table=whole.is_table,
        )

    @classmethod
    def from_batch(cls, batch: Batch) -> Self:
        """Describe series that came from more than one container."""
        return cls(batch.layout, batch.shape, batch.axis, batch.axis.size, Columns(batch.axis.size))

    def same_columns(self, batch: Batch) -> Batch:
        """Drop the missing ends, but of a table only those that `fit` dropped.

        This is for features that stand for times, whose columns would otherwise shift.
        """
        if not (self.is_table and batch.is_table) or batch.axis.size != self.length:
            return batch.trimmed()
        start, stop = self.start, self.start + self.axis.size
        first, last = batch.observed_span()
        if (first < start or last > stop) and not is_lazy(batch.values):
            raise ValueError(
                f"X has values outside columns {start} to {stop - 1}, which were all missing at "
                "fit and have no features. Fit on series that span all the columns."
            )
        return batch.cut(start, stop)
