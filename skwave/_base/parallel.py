"""Threads and progress bars. The kernels release the GIL, so threads run side by side."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import TypeVar

from joblib import cpu_count, effective_n_jobs

_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")


def count_threads(n_jobs: int | None) -> int:
    """Turn `n_jobs` into a number of threads, as joblib does."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be None, a count, or -1 for all cores; got {n_jobs!r}.")
    if n_jobs is None:
        return effective_n_jobs(None)
    return n_jobs if n_jobs > 0 else max(cpu_count() + 1 + n_jobs, 1)


def thread_map(
    function: Callable[[_Item], _Outcome],
    items: Sequence[_Item],
    n_jobs: int | None = None,
    progress: bool = False,
) -> list[_Outcome]:
    """Apply `function` to each item, and return the outcomes in order."""
    n_threads = min(count_threads(n_jobs), len(items))
    pool = ThreadPoolExecutor(n_threads) if n_threads > 1 else None
    try:
        outcomes = pool.map(function, items) if pool else map(function, items)
        if progress:
            from tqdm.auto import tqdm

            outcomes = tqdm(outcomes, total=len(items), unit="block")
        return list(outcomes)
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
