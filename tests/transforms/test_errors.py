"""What the transforms refuse."""

import numpy as np
import pytest

import skwave as sw


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: sw.dwt(x, n_levels=9), "at least 512 values; got 300.*n_levels=8"),
        (lambda x: sw.modwpt(x, n_levels=30), "GB"),
        (lambda x: sw.dwpt(x, n_levels=30), "1,073,741,824"),
        (lambda x: sw.dwpt(x, basis=[(1, 0), (2, 3)]), "hole or an overlap at 0.25"),
        (lambda x: sw.dwt(x, boundary="zero"), "'periodic', 'reflection'"),
        (lambda x: sw.idwt(sw.modwt(x)), "Use imodwt"),
        (lambda x: sw.imodwt(sw.modwt(x)[1:]), "instead of dropping"),
        (lambda x: sw.idwt(x), "must be the DataArray from dwt"),
        (lambda x: sw.dwt(np.ones((8, 8)), dim=(0, 1)), "takes series"),
        (
            lambda x: sw.modwt(np.where(np.arange(300) % 100 == 7, np.nan, x)),
            "3 missing.*position 7",
        ),
    ],
)
def test_errors(call, message, series):
    with pytest.raises((ValueError, TypeError), match=message):
        call(series)
