"""Tests for changes of variance."""

from skwave.homogeneity._change_points import VarianceChangePoints
from skwave.homogeneity._homogeneity_test import VarianceHomogeneityTest

__all__ = ["VarianceChangePoints", "VarianceHomogeneityTest"]
