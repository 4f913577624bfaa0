"""Threads and progress bars. The kernels release the GIL, so threads run side by side.

Work that is mostly Python does not, and gets processes if it is long enough to pay for them.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed, effective_n_jobs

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
            return list(self._shown(outcomes, len(items)))
        finally:
            if pool:
                pool.shutdown(cancel_futures=True)

    def map_in_processes(
        self, function: Callable[..., _Outcome], arguments: Sequence[tuple[Any, ...]]
    ) -> Iterator[_Outcome]:
        """Yield the outcomes in order. The function and its arguments must pickle."""
        parallel = Parallel(self.n_threads, return_as="generator", max_nbytes=None)
        return iter(
            self._shown(parallel(delayed(function)(*one) for one in arguments), len(arguments))
        )

    def _shown(self, outcomes: Iterable[_Outcome], total: int) -> Iterable[_Outcome]:
        if not self.progress:
            return outcomes
        from tqdm.auto import tqdm

        return tqdm(outcomes, total=total, unit="block")
