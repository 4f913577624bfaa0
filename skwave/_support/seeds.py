"""Random streams that do not depend on how work is split."""

from numbers import Integral
from typing import TypeAlias

import numpy as np

RandomState: TypeAlias = int | np.random.Generator | np.random.RandomState | None


def root_seed(random_state: RandomState) -> int:
    """Reduce any `random_state` to one integer. A generator is advanced."""
    if random_state is None:
        random_state = np.random.default_rng()
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return int.from_bytes(random_state.bytes(16), "little")
    if isinstance(random_state, Integral) and random_state >= 0:
        return int(random_state)
    raise ValueError(
        "random_state must be None, a whole number from 0 up, a Generator or a RandomState; "
        f"got {random_state!r}."
    )


def stream(seed: int, *key: int) -> np.random.Generator:
    """Return the generator of one piece of work. Different keys give independent streams."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
