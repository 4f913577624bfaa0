import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skwave as sw
from skwave._kernels.extremes import extremes


@given(st.lists(st.floats(), min_size=1, max_size=80))
def test_extremes_agree_with_numpy(values):
    found = extremes(np.array(values))
    assert np.isnan(found).any() == np.isnan(values).any()
    assert np.isnan(values).any() or found.tolist() == [min(values), max(values)]


@pytest.mark.parametrize(
    ("value", "message"), [(np.nan, "missing"), (-np.nan, "missing"), (-np.inf, "infinite")]
)
def test_long_input_is_screened(value, message, rng):
    x = rng.normal(size=100_000)
    x[77_777] = value
    with pytest.raises(ValueError, match=f"{message}.*77777"):
        sw.dwt(x)
