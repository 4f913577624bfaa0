"""The forms of `season`, and the screen for cycles."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import skwave as sw
from skwave._input.time_axis import TimeAxis
from skwave.noise import season_periods, shows_cycle


def dated(frequency, size, step, unit):
    labels = pd.date_range("1990-01-01", periods=size, freq=frequency).to_numpy()
    return TimeAxis("time", size, step, unit, labels)


MONTHS, HOURS = dated("MS", 100, 1, "month"), dated("6h", 4000, 6, "hour")
MODEL_DAYS = xr.date_range("1990", periods=900, calendar="360_day", use_cftime=True).to_numpy()


@pytest.mark.parametrize(
    ("season", "axis", "periods"),
    [
        ("auto", MONTHS, (12,)),
        ("auto", HOURS, (4 * 365.2425, 4)),
        ("auto", dated("D", 100, 1, "day"), ()),
        ("auto", dated("YS", 100, 1, "year"), ()),
        ("auto", TimeAxis("time", 900, 1, "day", MODEL_DAYS), (360,)),
        ("auto", TimeAxis("time", 100), ()),
        (None, MONTHS, ()),
        (12, TimeAxis("time", 100, 0.5), (24,)),
        ("365D", MONTHS, (12,)),
        (["7D", 24], HOURS, (28, 4)),
        (["auto", pd.Timedelta(days=7)], HOURS, (4 * 365.2425, 28, 4)),
    ],
)
def test_periods(season, axis, periods):
    assert season_periods(season, axis) == pytest.approx(periods)


@pytest.mark.parametrize(
    ("season", "axis", "message"),
    [
        ("annual", MONTHS, "no fixed duration"),
        ("12", MONTHS, "no fixed duration"),
        ("7D", TimeAxis("time", 100), "no dates"),
        ("7D", MONTHS, "shorter than two steps"),
        (365, MONTHS, "only 100"),
        (-1, MONTHS, "above 0"),
        (True, MONTHS, "must be a number"),
        ({12}, MONTHS, "must be 'auto'"),
    ],
)
def test_bad_seasons_are_refused(season, axis, message):
    with pytest.raises((ValueError, TypeError), match=message):
        season_periods(season, axis)


@pytest.mark.parametrize("delta", [-0.5, 0.4, 1.4])
def test_the_screen_finds_cycles_and_not_noise(delta):
    noise = sw.FDProcess(delta).simulate(240, 600, random_state=0)
    noise[::2, 50:90] = np.nan
    assert shows_cycle(noise, (12.0,)).sum() <= 1
    assert shows_cycle(noise + 6 * np.sin(np.pi * np.arange(240) / 6), (12.0,)).mean() > 0.98
