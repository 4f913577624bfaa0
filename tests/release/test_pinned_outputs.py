"""Release 0.1.0's outputs stay. One changes only with a line in the changelog."""

import gzip
import json

import numpy as np
import pinned
import pytest
from numpy.testing import assert_allclose, assert_array_equal

PINS = json.loads(gzip.decompress((pinned.STORED / "v1_outputs.json.gz").read_bytes()))


def test_every_case_was_recorded():
    assert list(PINS) == list(pinned.CASES)


@pytest.mark.parametrize("name", PINS)
def test_outputs_are_as_released(name):
    found = pinned.outputs(name)
    for path, (kind, shape, values) in PINS[name].items():
        expected = np.reshape(values, shape)
        assert (found[path].dtype.kind, found[path].shape) == (kind, expected.shape), path
        if kind == "f":
            # The searches for delta end within about 1e-7, wherever rounding takes them.
            assert_allclose(found[path], expected, rtol=2e-6, atol=1e-9, err_msg=path)
        else:
            assert_array_equal(found[path], expected, err_msg=path)
