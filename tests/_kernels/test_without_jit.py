"""With NUMBA_DISABLE_JIT=1, as debuggers and coverage tools set it, the loops run as Python."""

import ast
import os
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skwave._kernels

JOBS = Path(__file__).with_name("every_kernel.py")


@pytest.fixture(scope="module")
def interpreted(tmp_path_factory):
    saved = tmp_path_factory.mktemp("without_jit") / "outputs.npz"
    strict = ["-W", "error::RuntimeWarning", "-W", "error::UserWarning"]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    subprocess.run([sys.executable, *strict, JOBS, saved], env=environment, check=True)
    with np.load(saved) as arrays:
        return dict(arrays)


@pytest.mark.slow
def test_plain_python_gives_the_compiled_numbers(interpreted):
    for name, compiled in runpy.run_path(str(JOBS))["outputs"]().items():
        assert np.isfinite(compiled).all(), name
        assert interpreted[name].dtype == compiled.dtype, name
        # Compiled loops fuse and reorder their arithmetic, so the rounding differs.
        tolerance = 1e-5 if compiled.dtype == np.float32 else 1e-9
        assert_allclose(interpreted[name], compiled, rtol=tolerance, atol=tolerance, err_msg=name)


@pytest.mark.slow
def test_the_jobs_reach_every_kernel(interpreted):
    """A new kernel needs a job in every_kernel.py, which also gets its bounds checked."""
    defined = {
        f"{path.stem}.{node.name}"
        for path in Path(skwave._kernels.__file__).parent.glob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.FunctionDef) and path.stem != "jit"
    }
    assert "dwt.idwt" in defined
    assert defined - set(interpreted["reached"]) == set()
