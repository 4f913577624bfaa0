"""Search for the frequency of a cycle, whose likelihood has dips as fine as 1 / n."""

import numpy as np
from scipy import optimize

from skwave._types import Array
from skwave.noise._given.scoring import Deviance

_FINEST_STEP = 0.15  # over n, in cycles a sample
_STEP_GROWTH = 0.1  # of the distance from the centre
_HOPELESS = 18  # deviance above the lowest
_HOPELESS_RUN = 6  # that many in a row end the scan


def scan(deviance: Deviance, values: Array, position: int, n: int) -> tuple[Array, Array]:
    """Return rising frequencies about the present one, and the deviance at each."""
    centre = values[position]
    moved = values.copy()
    found = {centre: deviance(values)}
    for sign in (-1, 1):
        distance, hopeless = 0.0, 0
        while hopeless < _HOPELESS_RUN:
            distance += max(_FINEST_STEP / n, _STEP_GROWTH * distance)
            moved[position] = frequency = centre + sign * distance
            if not deviance.form.lower[position] <= frequency <= deviance.form.upper[position]:
                break
            found[frequency] = deviance(moved)
            hopeless = hopeless + 1 if found[frequency] > min(found.values()) + _HOPELESS else 0
    frequencies = np.array(sorted(found))
    return frequencies, np.array([found[frequency] for frequency in frequencies])


def with_best_frequencies(deviance: Deviance, values: Array, n: int) -> Array:
    """Move each free frequency to the lowest of the deviance's many dips around it."""
    values = values.copy()
    for position in deviance.form.free("frequency"):
        frequencies, deviances = scan(deviance, values, position, n)
        lowest = deviances.argmin()
        around = frequencies[max(lowest - 1, 0) : lowest + 2]

        def at(frequency: float, position: int = position) -> float:
            values[position] = frequency
            return deviance(values)

        refined = optimize.minimize_scalar(
            at, bounds=(around[0], around[-1]), options={"xatol": _FINEST_STEP / n / 10}
        )
        values[position] = refined.x if refined.fun < deviances[lowest] else frequencies[lowest]
    return values
