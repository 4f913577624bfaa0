"""The choice of depth."""

import pytest

from skwave._wavelets.depth import choose_depth
from skwave.filters import wavelet_filter

D4 = wavelet_filter("d4")


def needed(level):
    assert level < 100, "the length for an absurd level must not be computed"
    return 2**level


def test_the_default_is_the_deepest_level_that_is_worth_having():
    assert choose_depth(None, 300, needed, D4) == 8
    assert choose_depth(None, 300, needed, D4, preferred=lambda j: 32 * 2**j) == 3
    assert choose_depth(None, 300, needed, D4, whole=lambda width: 100 - width) == 4
    assert choose_depth(7, 300, needed, D4, preferred=lambda j: 32 * 2**j) == 7


@pytest.mark.parametrize("n", [300, 2**62])
@pytest.mark.parametrize(
    ("n_levels", "shallowest", "remedy"),
    [(10**10, 1, "n_levels="), (None, 10**10, "a lower min_level"), (10**10, 10**10, "min_level")],
)
def test_absurd_depths_are_refused_without_computing_their_length(n, n_levels, shallowest, remedy):
    with pytest.raises(ValueError, match=f"level 10000000000 .*{remedy}"):
        choose_depth(n_levels, n, needed, D4, shallowest)
