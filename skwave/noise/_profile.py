"""Intervals from the profile of a deviance, which follow its skew and keep to each range.

A parameter's profile is kept as a few nodes: values, and the normal scores that belong to them.
The score is the signed root of the rise in deviance (Venzon and Moolgavkar 1988).
"""

from typing import NamedTuple

import numpy as np
from scipy import integrate, interpolate, optimize, special

from skwave._types import Array
from skwave.noise._scoring import Deviance, Minimum, minimise

_TARGETS = (1.0, 2.0, 3.1)  # scores at which nodes are wanted
_NODES_A_SIDE = 8
N_NODES = 2 * _NODES_A_SIDE + 1
_LONGEST_JUMP = 1.7  # in score, between two nodes
_MOST_TRIES = 24
_FASTEST_GROWTH = 4  # of a step over the last one
_TOLERANCE = 0.03  # in deviance; what is left of it is foreseen well

# The scan of a cycle's frequency. Its likelihood has features as fine as 1 / n cycles a sample.
_FINEST_STEP = 0.15  # over n
_STEP_GROWTH = 0.1  # of the distance from the centre
_HOPELESS = 18  # deviance above the lowest
_HOPELESS_RUN = 6


class Profile(NamedTuple):
    """Rising `values` and `scores`, (..., N_NODES), padded with NaN.

    A side whose last node is repeated with an infinite score has reached the end of its range.
    """

    values: Array
    scores: Array


def _padded(nodes: list[tuple[float, float]]) -> Profile:
    table = np.full((N_NODES, 2), np.nan)
    table[: len(nodes)] = nodes
    return Profile(*table.T)


def _next_node(
    deviance: Deviance, position: int, last: Array, direction: Array, step: float
) -> Minimum:
    """Move one value by `step`, start the others along `direction`, and let them settle."""
    form = deviance.form
    others = form.smooth[form.smooth != position]
    alone = last.copy()
    alone[position] = np.clip(last[position] + step, form.lower[position], form.upper[position])
    along = alone.copy()
    along[others] += step * direction[others]
    along[others] = np.clip(along[others], form.lower[others], form.upper[others])
    # A straight path may take a variance to zero, where the true one only bends towards it.
    along[form.is_variance] = np.maximum(along, np.minimum(last, alone) / 10)[form.is_variance]
    node = minimise(deviance, along, others, _TOLERANCE)
    if np.isfinite(node.deviance):
        return node
    return minimise(deviance, alone, others, _TOLERANCE)


def _one_side(
    deviance: Deviance, best: Minimum, position: int, covariance: Array, sign: int
) -> list[tuple[float, float]]:
    """Walk away from the minimum in steps of about one score, and return (value, score)."""
    form = deviance.form
    end = form.upper[position] if sign > 0 else form.lower[position]
    direction = covariance[position] / covariance[position, position]
    step = np.sqrt(covariance[position, position])
    last, score = best.values, 0.0
    nodes: list[tuple[float, float]] = []
    for _ in range(_MOST_TRIES):
        if last[position] == end:
            break
        step = min(step, abs(end - last[position]))
        node = _next_node(deviance, position, last, direction, sign * step)
        reached = np.sqrt(max(node.deviance - best.deviance, 0))
        if reached > score + _LONGEST_JUMP:
            step *= max(1 / (reached - score), 0.5 if np.isinf(reached) else 0.2)
            continue
        direction = (node.values - last) / (sign * step)
        rise = reached - score
        if rise > 0.1:  # where the profile is flat, nodes would tell nothing
            nodes.append((node.values[position], sign * reached))
            score = reached
        last = node.values
        if score > _TARGETS[-1] - 0.4:
            return nodes[-_NODES_A_SIDE:]
        target = next(target for target in _TARGETS if target >= score + 0.4)
        step *= min((target - score) / max(rise, 1e-9), _FASTEST_GROWTH)
    # The range, or the stable models, ended before the data ruled anything out.
    ending = [(last[position], sign * (score + 0.1)), (last[position], sign * np.inf)]
    if nodes and nodes[-1][0] == last[position]:
        ending = ending[1:]
    return (nodes + ending)[-_NODES_A_SIDE:]


def _scan(deviance: Deviance, values: Array, position: int, n: int) -> tuple[Array, Array]:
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
        frequencies, deviances = _scan(deviance, values, position, n)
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


def _frequency_profile(deviance: Deviance, values: Array, position: int, n: int) -> Profile:
    """Return quantiles of the likelihood, taken as a density of the frequency (Pitman 1939).

    The likelihood is jagged, so its ratio is no chi-square. But the frequency only shifts it.
    """
    frequencies, deviances = _scan(deviance, values, position, n)
    density = np.exp((deviances.min() - deviances) / 2)
    mass = integrate.cumulative_trapezoid(density, frequencies, initial=0)
    scores = np.linspace(-4, 4, N_NODES)
    return Profile(np.interp(special.ndtr(scores), mass / mass[-1], frequencies), scores)


def profiles(deviance: Deviance, values: Array, n: int) -> Profile:
    """Return a row of nodes for each parameter, about the minimum at `values`."""
    best = Minimum(values, deviance(values))
    covariance = deviance.covariance(values)
    rows = []
    for position, one in enumerate(deviance.form.parameters):
        centre = values[position]
        if one.fixed:
            rows.append(_padded([(centre, -np.inf), (centre, 0), (centre, np.inf)]))
        elif one.kind == "frequency":
            rows.append(_frequency_profile(deviance, values, position, n))
        else:
            below = _one_side(deviance, best, position, covariance, -1)
            above = _one_side(deviance, best, position, covariance, 1)
            rows.append(_padded([*below[::-1], (centre, 0), *above]))
    return Profile(*np.array(rows).transpose(1, 0, 2))


def values_at(values: Array, scores: Array, wanted: Array) -> Array:
    """Read one parameter's profile at the `wanted` scores.

    Beyond its nodes, a side that did not reach the end of its range goes on in a straight line.
    """
    finite = np.isfinite(scores)
    if finite.sum() < 2:
        return np.full(wanted.shape, values[finite][0] if finite.any() else np.nan)
    x, y = scores[finite], values[finite]
    within = np.clip(wanted, x[0], x[-1])
    slope_below = 0 if -np.inf in scores else (y[1] - y[0]) / (x[1] - x[0])
    slope_above = 0 if np.inf in scores else (y[-1] - y[-2]) / (x[-1] - x[-2])
    beyond = (wanted - within) * np.where(wanted < 0, slope_below, slope_above)
    return np.clip(interpolate.pchip_interpolate(x, y, within), y[0], y[-1]) + beyond
