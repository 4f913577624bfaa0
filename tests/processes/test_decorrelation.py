import numpy as np
import pytest
from numpy.testing import assert_allclose

import skwave as sw


@pytest.mark.parametrize(
    ("wavelet", "lag_one", "between", "ranges"),
    [
        (
            "haar",
            [626, 947, 1133, 1211],
            [13, 17, 14, 17, 21, 18],
            [1.48, 2.26, 2.71, 2.87, 2.93, 2.95],
        ),
        (
            "d4",
            [797, 1320, 1511, 1559],
            [9, 9, 4, 12, 11, 13],
            [1.56, 2.56, 2.93, 3.07, 3.10, 3.10],
        ),
        ("la8", [767, 1356, 1501, 1535], [6, 3, 0, 8, 3, 8], [1.59, 2.71, 3.00, 3.14, 3.16, 3.16]),
    ],
)
def test_published_decorrelation_tables(wavelet, lag_one, between, ranges):
    report = sw.FDProcess(0.45).decorrelation(wavelet, 4)
    assert_allclose(-1e4 * report.within.sel(lag=1), lag_one, atol=0.6)
    assert_allclose(100 * report.between.values[np.triu_indices(4, 1)], between, atol=0.51)
    assert_allclose(sw.FDProcess(0.4999).decorrelation(wavelet, 6).dynamic_range, ranges, atol=0.16)


def test_matrix_agrees_with_the_nonboundary_theory():
    report = sw.FDProcess(0.45).decorrelation("la8", 3, n=128)
    assert_allclose(report.matrix[20, 21], report.within.sel(level=1, lag=1))
    assert_allclose(np.abs(report.matrix[20:40, 70:90]).max(), report.between[0, 1])


def test_three_decibel_basis_of_the_ma1_process():
    expected = [(1, 0), (3, 4), *((4, n) for n in range(10, 16))]
    assert sw.ARFIMAProcess(ma=0.99).packet_basis("la8", 4) == expected
