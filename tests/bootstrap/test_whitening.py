"""The model that whitens a series before it is resampled."""

import numpy as np
import pytest

import skwave as sw
from skwave.bootstrap._whitening import Whitener


@pytest.mark.parametrize(
    "process", [sw.ARFIMAProcess([1.2, -0.7]), sw.ARFIMAProcess(-0.6, 0.8)], ids=repr
)
def test_colouring_undoes_whitening(process):
    x = process.simulate(2000, 1, random_state=0)
    x = (x - x.mean()) / x.std()
    whitener = Whitener(x)
    assert whitener.order > 0
    assert sw.ljung_box_test(whitener.residuals[0]).pvalue > 0.01
    assert (
        np.corrcoef(np.diff(whitener.colour(whitener.residuals.copy())), np.diff(x))[0, 1] > 0.999
    )
