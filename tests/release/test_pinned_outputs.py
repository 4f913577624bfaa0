"""Release 0.1.0's outputs stay. One changes only with a line in the changelog."""

import gzip
import json

import numpy as np
import pinned
import pytest
from numpy.testing import assert_allclose, assert_array_equal

PINS = json.loads(gzip.decompress((pinned.STORED / "v1_outputs.json.gz").read_bytes()))
# These now have values at the times after a series' last observation.
ROLLING_PAST_THE_END = ["RollingWaveletVariance 20 gappy", "RollingWaveletVariance 20 ragged"]
# The interval of an autocorrelation now ends at 1, and joint components bear their series' names.
for name in ("Wavestrap 36 dated", "Wavestrap 38 dated"):
    for path, pin in PINS[name].items():
        if path.endswith("/upper"):
            pin[2] = np.minimum(pin[2], 1)
for path, pin in PINS["Wavestrap 40 table"].items():
    if path.endswith("/component"):
        pin[0], pin[2] = "U", ["a, a", "a, b", "b, a", "b, b"]


def test_every_case_was_recorded():
    assert list(PINS) == list(pinned.CASES)


@pytest.mark.parametrize("name", [name for name in PINS if name not in ROLLING_PAST_THE_END])
def test_outputs_are_as_released(name):
    found = pinned.outputs(name)
    result_type = str(found.get("/result/attrs/result_type"))
    interval = str(found.get("/result/attrs/interval", "auto"))
    for path, (kind, shape, values) in PINS[name].items():
        expected = np.reshape(values, shape)
        assert (found[path].dtype.kind, found[path].shape) == (kind, expected.shape), path
        if pinned.is_corrected(result_type, interval, path.rpartition("/")[2]):
            assert_array_equal(np.isnan(found[path]), np.isnan(expected), err_msg=path)
        elif kind == "f":
            # The searches for delta end within about 1e-7, wherever rounding takes them.
            assert_allclose(found[path], expected, rtol=2e-6, atol=1e-9, err_msg=path)
        else:
            assert_array_equal(found[path], expected, err_msg=path)


@pytest.mark.parametrize("name", ROLLING_PAST_THE_END)
def test_rolling_variances_up_to_the_last_observation_are_as_released(name):
    _, shape, values = PINS[name]["/result/variance"]
    expected = np.reshape(values, shape)
    found = pinned.outputs(name)["/result/variance"][..., : shape[-1]]
    has_ended = np.isnan(expected[..., ::-1]).cumprod(axis=-1)[..., ::-1].astype(bool)
    assert_allclose(found[~has_ended], expected[~has_ended], rtol=1e-8)
