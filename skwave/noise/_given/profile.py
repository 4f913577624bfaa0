"""Intervals from the profile of a deviance, which follow its skew and keep to each range.

A parameter's profile is kept as a few nodes: values, and the normal scores that belong to them.
The score is the signed root of the rise in deviance (Venzon and Moolgavkar 1988).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import integrate, interpolate, special

from skwave._types import Array
from skwave.noise._given.frequency_scan import scan
from skwave.noise._given.scoring import Deviance, Minimum, minimise

_TARGETS = (1.0, 2.0, 3.1)  # scores at which nodes are wanted
_NODES_A_SIDE = 8
N_NODES = 2 * _NODES_A_SIDE + 1
_LONGEST_JUMP = 1.7  # in score, between two nodes
_LEAST_RISE = 0.1  # in score: where the profile is flatter, a node would tell nothing
_NEAR_ENOUGH = 0.4  # in score, to count as a target
_MOST_TRIES = 24
_MOST_STEPS = 8  # for the other parameters to settle; a node that needs more is too far away
_FASTEST_GROWTH = 4  # of a step over the last one
_FASTEST_SHRINKING = 5
_TOLERANCE = 0.03  # in deviance; what is left of it is foreseen well


class Profile(NamedTuple):
    """Rising `values` and `scores`, (..., N_NODES), padded with NaN.

    The first and the last node, whose scores are infinite, are the ends of the parameter's range.
    """

    values: Array
    scores: Array


class Node(NamedTuple):
    """A point of a profile."""

    value: float
    score: float


class _Valley(NamedTuple):
    """A local minimum, with its score and the deviance from which scores count in it."""

    values: Array
    score: float
    datum: float


def _valleys(deviance: Deviance, local_minima: Sequence[Array]) -> list[_Valley]:
    """Return the best minimum, which is the first, and the others that an interval may reach."""
    handicap = deviance.form.handicap
    lowest = deviance(local_minima[0])
    valleys = [_Valley(local_minima[0], 0.0, lowest)]
    for values in local_minima[1:]:
        datum = lowest + handicap(local_minima[0]) - handicap(values)
        score = np.sqrt(max(deviance(values) - datum, 0))
        if score < _TARGETS[-1] - _NEAR_ENOUGH:
            valleys.append(_Valley(values, score, datum))
    return valleys


def _padded(nodes: Sequence[tuple[float, float]]) -> Profile:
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
    node = minimise(deviance, along, others, _TOLERANCE, _MOST_STEPS)
    if np.isfinite(node.deviance):
        return node
    return minimise(deviance, alone, others, _TOLERANCE, _MOST_STEPS)


def _one_side(deviance: Deviance, start: _Valley, position: int, sign: int) -> list[Node]:
    """Walk away from a minimum in steps of about one score."""
    form = deviance.form
    end = form.upper[position] if sign > 0 else form.lower[position]
    covariance = deviance.covariance(start.values, form.smooth)
    direction = covariance[position] / covariance[position, position]
    step = np.sqrt(covariance[position, position])
    last, score = start.values, start.score
    nodes = [Node(last[position], score)]
    for _ in range(_MOST_TRIES):
        if last[position] == end:
            break
        step = min(step, abs(end - last[position]))
        node = _next_node(deviance, position, last, direction, sign * step)
        reached = np.sqrt(max(node.deviance - start.datum, 0))
        if reached > score + _LONGEST_JUMP:
            # Try again with a shorter step. Outside the valid models, the score is no guide.
            step /= 2 if np.isinf(reached) else min(reached - score, _FASTEST_SHRINKING)
            continue
        direction = (node.values - last) / (sign * step)
        rise = reached - score
        if rise > _LEAST_RISE:
            nodes.append(Node(node.values[position], reached))
            score = reached
        last = node.values
        if score > _TARGETS[-1] - _NEAR_ENOUGH:
            return [*nodes, Node(end, np.inf)]
        target = next(target for target in _TARGETS if target >= score + _NEAR_ENOUGH)
        step *= min((target - score) / max(rise, 1e-9), _FASTEST_GROWTH)
    # The range, or the stable models, ended before the data ruled anything out.
    return [*nodes, Node(last[position], score + _LEAST_RISE), Node(last[position], np.inf)]


def _envelope(deviance: Deviance, valleys: list[_Valley], position: int, sign: int) -> list[Node]:
    """Return the nodes on one side of the best minimum, from it outwards, with signed scores.

    Where another minimum lies on that side, the nodes span the ridge between the two. An interval
    then holds every value that the data allow.
    """
    best = valleys[0]
    centre = best.values[position]
    found = []
    for start in valleys:
        if start is best or sign * (start.values[position] - centre) > 0:
            found += _one_side(deviance, start, position, sign)
    # Coming from outside, a node counts only if its score is below all that came before.
    inwards = sorted(found, key=lambda node: (-sign * node.value, node.score))
    kept: list[Node] = []
    for node in inwards:
        is_lower = not kept or (node.score < kept[-1].score and node.value != kept[-1].value)
        if is_lower and 0 < node.score < np.inf and node.value != centre:
            kept.append(node)
    nodes = [Node(inwards[0].value, np.inf), *kept][:_NODES_A_SIDE]
    return [Node(value, sign * score) for value, score in reversed(nodes)]


def _frequency_profile(deviance: Deviance, values: Array, position: int, n: int) -> Profile:
    """Return quantiles of the likelihood, taken as a density of the frequency (Pitman 1939).

    The likelihood is jagged, so its ratio is no chi-square. But the frequency only shifts it.
    """
    frequencies, deviances = scan(deviance, values, position, n)
    density = np.exp((deviances.min() - deviances) / 2)
    mass = integrate.cumulative_trapezoid(density, frequencies, initial=0)
    scores = np.array([-np.inf, *np.linspace(-3.5, 3.5, N_NODES - 2), np.inf])
    quantiles = np.interp(special.ndtr(scores), mass / mass[-1], frequencies)
    quantiles[[0, -1]] = deviance.form.lower[position], deviance.form.upper[position]
    return Profile(quantiles, scores)


def profiles(deviance: Deviance, local_minima: Sequence[Array], n: int) -> Profile:
    """Return a row of nodes for each parameter, about the first and lowest of `local_minima`."""
    values = local_minima[0]
    valleys = _valleys(deviance, local_minima)
    rows = []
    for position, one in enumerate(deviance.form.parameters):
        centre = values[position]
        if one.fixed:
            rows.append(_padded([(centre, -np.inf), (centre, 0), (centre, np.inf)]))
        elif one.kind == "frequency":
            rows.append(_frequency_profile(deviance, values, position, n))
        else:
            below = _envelope(deviance, valleys, position, -1)
            above = _envelope(deviance, valleys, position, 1)
            rows.append(_padded([*below[::-1], (centre, 0), *above]))
    return Profile(*np.array(rows).transpose(1, 0, 2))


def values_at(values: Array, scores: Array, wanted: Array) -> Array:
    """Read one parameter's profile at the `wanted` scores. Beyond its nodes it runs straight."""
    finite = np.isfinite(scores)
    x, y = scores[finite], values[finite]
    if x.size < 2:
        return np.full(wanted.shape, y[0] if y.size else np.nan)
    within = np.clip(wanted, x[0], x[-1])
    unit = np.abs(y).max()  # the interpolant multiplies slopes, which could overflow
    found = unit * interpolate.pchip_interpolate(x, y / unit, within)
    slopes = np.diff(y) / np.diff(x)
    found += (wanted - within) * np.where(wanted < 0, slopes[0], slopes[-1])
    return np.clip(found, np.nanmin(values), np.nanmax(values))


def bounds(estimates: Array, values: Array, scores: Array, alpha: float) -> tuple[Array, Array]:
    """Return the intervals of `estimates`, whose profiles have one more axis, of nodes."""
    wanted = special.ndtri(np.array([alpha / 2, 1 - alpha / 2]))
    limits = np.empty((*estimates.shape, 2))
    for index in np.ndindex(estimates.shape):
        limits[index] = values_at(values[index], scores[index], wanted)
    return np.minimum(limits[..., 0], estimates), np.maximum(limits[..., 1], estimates)
