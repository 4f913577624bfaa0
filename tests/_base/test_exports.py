"""Users' text stays text in every export."""

import csv
import io
import re

import numpy as np
import pandas as pd
import pytest

import skwave as sw


def summary(names, length=1500):
    values = np.random.default_rng(0).normal(size=(length, len(names)))
    table = pd.DataFrame(values, pd.RangeIndex(length, name="year"), names)
    return sw.WaveletVariance(n_levels=1).fit(table).summary()


def cells(summary):
    return list(csv.reader(io.StringIO(summary.as_csv())))


def test_commas_and_quotes_stay_in_their_cells():
    rows = cells(summary(['a "b", c', "line\nbreak"]))
    assert ["Length:", "1,500"] in [row[:2] for row in rows]
    heading = next(row for row in rows if row[0] == "series")
    assert [len(row) for row in rows if row[0] in ('a "b", c', "line\nbreak")] == [len(heading)] * 2


def test_a_pair_is_one_cell_and_negative_numbers_stay_numbers(rng):
    x = rng.normal(size=200)
    rows = cells(sw.WaveletCovariance(n_levels=1).fit([x, -x]).summary())
    row = next(row for row in rows if row[0] == "0, 1")
    assert float(row[4]) == -1


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1+1"])
def test_no_name_becomes_a_formula(name):
    written = [cell for row in cells(summary([name, "b"])) for cell in row]
    assert f"'{name}" in written
    assert name not in written


@pytest.mark.parametrize("name", ["[0, 10)", "*", "(a)"])
def test_no_name_becomes_the_argument_of_a_latex_line_break(name):
    latex = summary([name, f"{name} too"]).as_latex()
    assert name in latex
    assert not re.search(r"(\\\\|rule)\s*[\[*(]", latex)
