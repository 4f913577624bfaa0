"""The report on a basis of packets (Percival, Sardy and Davison 2001, Figures 6.3 and 6.4)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

import skwave as sw


def test_the_basis_of_figure_6_3():
    process = sw.ARFIMAProcess(ma=0.99)
    basis = process.packet_basis()
    report = process.decorrelation(basis=basis, n=256)
    assert (report.dynamic_range <= 3.0103).values.tolist() == [True] * 5 + [False] * 3
    assert len(report.plot_basis().lines) == 1 + 9  # the SDF, and the edges of eight bands
    for draw in (report.plot, report.plot_correlations, report.plot_matrix):
        assert draw().has_data()

    transform = sw.dwpt(np.eye(256), basis=basis)
    covariance = transform.values.T @ linalg.toeplitz(process.acvs(255)) @ transform.values
    matrix = covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
    assert_allclose(report.matrix, matrix, atol=1e-12)
    # The last coefficients of a node do not touch the boundary.
    last = {node: np.flatnonzero(report.band == node)[-1] for node in report.node.values}
    assert_allclose(report.lag_one, [matrix[k, k - 1] for k in last.values()], atol=1e-10)
    inner = matrix[last["W3.4"] - 8, last["W4.10"] - 8 : last["W4.10"] + 1]
    assert_allclose(report.between.sel(node="W3.4", other_node="W4.10"), abs(inner).max(), atol=0.1)


def test_the_basis_of_the_dwt_gives_its_levels():
    process = sw.FDProcess(1.2)
    packets = process.decorrelation(basis=[(1, 1), (2, 1), (2, 0)])
    levels = process.decorrelation(n_levels=2)
    for name in ("within", "largest_between", "dynamic_range"):
        assert_allclose(packets.dataset[name].sel(node=["W1.1", "W2.1"]), levels.dataset[name])
    assert packets.lag_one.sel(node="W2.0").isnull()  # it is not stationary


def test_a_basis_with_a_hole_is_refused():
    with pytest.raises(ValueError, match="hole"):
        sw.FDProcess(0.2).decorrelation(basis=[(1, 0), (2, 3)])
