"""The aids to speed take effect, and nothing but speed depends on them."""

import os
import types
from pathlib import Path

import numba
import numpy as np
import pytest

from skwave._kernels import jit
from skwave._kernels.squares import block_sums
from skwave._kernels.synthesis import durbin_levinson

# Each edit of jit.py makes it ask for something that numba, llvmlite or LLVM does not have, just as
# if a new release had dropped or changed it. The aid named last is the one that must be lost.
BREAKAGES = [
    ("no_cpython_wrapper", "withdrawn", "no_cpython_wrapper"),
    ("no_cfunc_wrapper", "withdrawn", "no_cfunc_wrapper"),
    ("forceinline", "withdrawn", "forceinline"),
    (
        "numba.core.registry",
        "numba.core.withdrawn",
        "no_cpython_wrapper no_cfunc_wrapper forceinline",
    ),
    ("attributes.update", "attributes.withdrawn", "wide_vectors"),
    ('"prefer-vector-width"="512"', "unknown to LLVM", "wide_vectors"),
    ("context.get_value_type", "context.withdrawn", "borrow"),
    ("numba.carray", "numba.withdrawn", "borrow"),
]
AIDS = {"no_cpython_wrapper", "no_cfunc_wrapper", "forceinline", "wide_vectors", "borrow"}


def aids_in_use(module):
    """Compile and check a small kernel with every aid of `module`. Tell which took effect."""
    wide_vectors, borrow, unsigned = module.wide_vectors, module.borrow, module.unsigned

    @module.inlined
    def double(value):
        return 2 * value

    @numba.njit
    def double_in_place(values):
        wide_vectors()
        view = borrow(values)
        for t in range(unsigned(view.size)):
            view[t] = double(view[t])
        return view

    values = np.arange(5.0)
    view = double_in_place(values)
    assert values.tolist() == [0, 2, 4, 6, 8]
    aids = AIDS & set(double.targetoptions)
    if "prefer-vector-width" in double_in_place.inspect_llvm(double_in_place.signatures[0]):
        aids.add("wide_vectors")
    if view is not values:
        aids.add("borrow")
    return aids


compiled_only = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


@compiled_only
def test_every_aid_works_with_the_installed_numba():
    assert aids_in_use(jit) == AIDS


@compiled_only
@pytest.mark.parametrize(("part", "replacement", "lost"), BREAKAGES)
@pytest.mark.slow
def test_an_aid_that_breaks_is_left_out(part, replacement, lost):
    source = Path(jit.__file__).read_text(encoding="utf-8")
    broken = types.ModuleType(jit.__name__)
    exec(source.replace(part, replacement), vars(broken))
    assert aids_in_use(broken) == AIDS - set(lost.split())


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="bounds are not checked")
def test_the_bounds_check_catches_a_bad_index():
    """It would not if the kernels came from a cache that was filled without the check."""
    # The arrays that are too short are views of longer ones, so nothing is harmed if this fails.
    with pytest.raises(IndexError):
        block_sums(np.ones((1, 4)), np.array([0, 2, 4]), np.empty((2, 1))[:1])
    with pytest.raises(IndexError):
        durbin_levinson(np.eye(8)[0, :3], np.ones((1, 8)))
