"""How skwave warns."""

import inspect
import os
import warnings
from pathlib import Path

_PACKAGE = str(Path(__file__).parents[1]) + os.sep


class AssumptionWarning(UserWarning):
    """The data break an assumption of the method. The message names one that allows for them.

    Examples
    --------
    >>> import warnings, skwave as sw
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", sw.AssumptionWarning)
    ...     fitted = sw.FDWaveletMLE().fit(sw.datasets.load_nile())
    """


def warn(message: str, category: type[UserWarning] = UserWarning) -> None:
    """Warn, pointing at the nearest caller outside skwave."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
