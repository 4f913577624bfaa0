"""Threads and progress bars. The kernels release the GIL, so threads run side by side."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from numbers import Integral
from typing import TypeVar

from joblib import cpu_count, effective_n_jobs

from skwave._support.checks import check_flag

_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")


@dataclass(frozen=True)
class Workers:
    """The shared parameters `n_jobs` and `progress`."""

    n_jobs: int | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        check_flag("progress", self.progress)
        if self.n_jobs is not None and (not isinstance(self.n_jobs, Integral) or self.n_jobs == 0):
            raise ValueError(
                f"n_jobs must be None, a count, or -1 for all cores; got {self.n_jobs!r}."
            )

    @property
    def n_threads(self) -> int:
        """The number of threads, counted as joblib does."""
        if self.n_jobs is None:
            return effective_n_jobs(None)
        if self.n_jobs > 0:
            return self.n_jobs
        return max(cpu_count() + 1 + self.n_jobs, 1)

    def map(self, function: Callable[[_Item], _Outcome], items: Sequence[_Item]) -> list[_Outcome]:
        """Apply `function` to each item, and return the outcomes in order."""
        n_threads = min(self.n_threads, len(items))
        pool = ThreadPoolExecutor(n_threads) if n_threads > 1 else None
        try:
            outcomes = pool.map(function, items) if pool else map(function, items)
            if self.progress:
                from tqdm.auto import tqdm

                outcomes = tqdm(outcomes, total=len(items), unit="block")
            return list(outcomes)
        finally:
            if pool:
                pool.shutdown(cancel_futures=True)
