"""Processes on which memory and trend estimates must hold, at fixed and at random parameters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import skwave as sw


@dataclass(frozen=True)
class Case:
    """`draw(rng, n, *parameters)` gives a series and its delta. `ranges` surround `parameters`."""

    name: str
    draw: Callable
    parameters: tuple = ()
    ranges: tuple = ()

    def sample(self, rng, n, count, at_random=False):
        """Return `count` series and their deltas."""
        pairs = []
        for _ in range(count):
            drawn = [rng.uniform(*limits) for limits in self.ranges]
            pairs.append(self.draw(rng, n, *(drawn if at_random else self.parameters)))
        series, deltas = zip(*pairs, strict=True)
        return np.array(series), np.array(deltas)


def arfima(rng, n, delta=0.0, ar=(), ma=()):
    process = sw.ARFIMAProcess(ar, delta, ma)
    return process.simulate(n, random_state=rng), delta


def ar1(rng, n, ar):
    return arfima(rng, n, 0.0, ar)


def arfima_ma(rng, n, delta, ma):
    return arfima(rng, n, delta, ma=ma)


def arfima_ar2(rng, n, delta, first, second):
    return arfima(rng, n, delta, (first, second))


def fd_plus_white(rng, n, delta, deviation):
    return arfima(rng, n, delta)[0] + deviation * rng.normal(size=n), delta


def ar1_plus_white(rng, n, ar, deviation):
    return ar1(rng, n, ar)[0] + deviation * rng.normal(size=n), 0.0


def walk_plus_ar1(rng, n, step, ar=0.0):
    return step * rng.normal(size=n).cumsum() + ar1(rng, n, ar)[0], 1.0


def fgn(rng, n, hurst):
    return sw.FGNProcess(hurst).simulate(n, random_state=rng), hurst - 0.5


def fbm(rng, n, hurst):
    return fgn(rng, n, hurst)[0].cumsum(), hurst + 0.5


def fd_plus_cycle(rng, n, delta, period, amplitude):
    cycle = amplitude * np.sin(2 * np.pi * (np.arange(n) / period + rng.random()))
    return arfima(rng, n, delta)[0] + cycle, delta


def student(rng, n, dof):
    return rng.standard_t(dof, n), 0.0


def garch(rng, n, reaction, persistence):
    """GARCH(1, 1) of unit variance, whose second coefficient is persistence - reaction."""
    values, variance = rng.normal(size=n + 200).tolist(), 1.0
    for t, shock in enumerate(values):
        values[t] = shock * variance**0.5
        variance = 1 - persistence + (reaction * shock**2 + persistence - reaction) * variance
    return np.array(values[200:]), 0.0


def walk_flicker_white(rng, n, step, flicker):
    """The usual model of a satellite receiver's position."""
    return walk_plus_ar1(rng, n, step)[0] + flicker * arfima(rng, n, 0.5)[0], 1.0


def fd_plus_ar1(rng, n, delta, size, ar):
    return size * arfima(rng, n, delta)[0] + ar1(rng, n, ar)[0], delta


def two_ar1(rng, n, slow, size, fast):
    return size * ar1(rng, n, slow)[0] + ar1(rng, n, fast)[0], 0.0


def arma(rng, n, ar, ma):
    return arfima(rng, n, 0.0, ar, ma)


def ar2_peak(rng, n, radius, frequency):
    return arfima(rng, n, 0.0, (2 * radius * np.cos(2 * np.pi * frequency), -(radius**2)))


def seasonal_ar(rng, n, ar, yearly):
    return arfima(rng, n, 0.0, (ar, *[0] * 10, yearly, -ar * yearly))


def rain(rng, n, wet, shape):
    return rng.gamma(shape, size=n) * (rng.random(n) < wet), 0.0


def skewed_flow(rng, n, ar, skew):
    return np.exp(skew * np.sqrt(1 - ar**2) * ar1(rng, n, ar)[0]), 0.0


def fd_with_seasonal_variance(rng, n, delta, swing):
    return arfima(rng, n, delta)[0] * (1 + swing * np.sin(2 * np.pi * np.arange(n) / 12)), delta


LENGTHS = (128, 600, 4096)
SUITE = (
    Case("white noise", arfima, (0.0,), ((-0.1, 0.1),)),
    Case("FD(0.3)", arfima, (0.3,), ((-0.3, 0.5),)),
    Case("FD(0.8)", arfima, (0.8,), ((0.5, 1.2),)),
    Case("AR(1), 0.5", ar1, (0.5,), ((0.2, 0.75),)),
    Case("AR(1), 0.9", ar1, (0.9,), ((0.75, 0.95),)),
    Case("AR(1), -0.5", ar1, (-0.5,), ((-0.8, -0.2),)),
    Case("ARFIMA(1, 0.2, 0), ar = 0.4", arfima, (0.2, 0.4), ((0.05, 0.4), (0.2, 0.6))),
    Case("ARFIMA(0, 0.3, 1), ma = -0.5", arfima_ma, (0.3, -0.5), ((0.15, 0.45), (-0.65, -0.3))),
    Case(
        "ARFIMA(2, 0.2, 0), ar = (0.75, -0.5)",
        arfima_ar2,
        (0.2, 0.75, -0.5),
        ((0.0, 0.4), (0.4, 1.1), (-0.75, -0.3)),
    ),
    Case("FD(0.4) plus white noise", fd_plus_white, (0.4, 1.0), ((0.25, 0.6), (0.5, 1.5))),
    Case("AR(1), 0.8, plus white noise", ar1_plus_white, (0.8, 1.0), ((0.65, 0.9), (0.5, 1.5))),
    Case("random walk plus white noise", walk_plus_ar1, (0.2,), ((0.1, 0.5),)),
    Case("fractional Gaussian noise, H = 0.8", fgn, (0.8,), ((0.2, 0.95),)),
    Case("fractional Brownian motion, H = 0.3", fbm, (0.3,), ((0.15, 0.7),)),
    Case("FD(0.2) plus a cycle", fd_plus_cycle, (0.2, 12, 3), ((0, 0.4), (5, 20), (1, 5))),
    Case("t(3) noise", student, (3,), ((2.5, 6),)),
    Case("GARCH(1, 1), 0.08 and 0.9", garch, (0.08, 0.98), ((0.04, 0.12), (0.9, 0.99))),
)
BEYOND = (
    Case("random walk plus AR(1), 0.5", walk_plus_ar1, (0.3, 0.5), ((0.2, 0.6), (0.3, 0.7))),
    Case("ARFIMA(1, 0.2, 1)", arfima, (0.2, 0.5, 0.4), ((0, 0.4), (0.2, 0.7), (0.2, 0.7))),
    Case(
        "FD(0.4) plus AR(1), 0.5", fd_plus_ar1, (0.4, 1, 0.5), ((0.3, 0.6), (0.7, 1.5), (0.3, 0.7))
    ),
    Case("walk, flicker and white noise", walk_flicker_white, (0.2, 0.7), ((0.1, 0.4), (0.3, 1))),
    Case("ARIMA(1, 1, 0), ar = 0.5", arfima, (1.0, 0.5), ((0.9, 1.1), (-0.5, 0.7))),
    Case("ARMA(1, 1), 0.6 and 0.4", arma, (0.6, 0.4), ((0, 0.85), (-0.3, 0.7))),
    Case(
        "AR(1), 0.9, plus AR(1), 0.3", two_ar1, (0.9, 0.4, 0.3), ((0.8, 0.93), (0.3, 0.8), (0, 0.5))
    ),
    Case("AR(2) peak at 1/40", ar2_peak, (0.9, 0.025), ((0.8, 0.95), (0.02, 0.2))),
    Case("AR(1) with a seasonal lag", seasonal_ar, (0.5, 0.3), ((0.2, 0.7), (0.1, 0.4))),
    Case("rain", rain, (0.3, 0.7), ((0.15, 0.6), (0.5, 1.2))),
    Case("skewed flow", skewed_flow, (0.5, 0.8), ((0.3, 0.8), (0.5, 1))),
    Case(
        "FD(0.3), seasonal variance",
        fd_with_seasonal_variance,
        (0.3, 0.5),
        ((0.1, 0.4), (0.2, 0.7)),
    ),
)
