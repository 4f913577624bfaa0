"""Refuse requests that cannot fit in memory, before any work is done."""

import os


def check_fits_in_memory(n_values: int, what: str, remedy: str, itemsize: int = 8) -> None:
    """Refuse an output that is larger than this machine's memory."""
    try:
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):  # Windows does not tell
        memory = 2**40
    if n_values * itemsize > memory:
        raise ValueError(
            f"{what} would hold {n_values:,} values, or {n_values * itemsize / 1e9:,.0f} GB, "
            f"which cannot fit in {memory / 1e9:,.0f} GB of memory. {remedy}"
        )
