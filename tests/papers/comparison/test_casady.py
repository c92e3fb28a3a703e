"""The verdicts on Casady's figures, from a small number of repeats."""

from dataclasses import replace

import numpy as np
import pytest

from brrlib.papers.comparison import casady
from brrlib.papers.comparison.rule import CORRECTED, DIFFERS, EXACT, WITHIN, judge, printed_figures


@pytest.fixture(scope="module")
def studies():
    return casady.studies(600, seed=1)


@pytest.fixture(scope="module")
def figures(studies):
    return casady.example_figures() + casady.table_figures(studies)


def verdicts(figures):
    return judge("casady", figures).set_index(["cell", "table"]).verdict.sort_index()


def test_every_printed_figure_has_one_of_ours_and_the_example_is_exact(figures):
    assert len(figures) == len(printed_figures("casady")) == 19 + 192
    assert verdicts(figures)[:, "Example"].tolist() == [EXACT] * 19


def test_the_printed_components_add_up():
    """A guard on the transcription: between + within is the total, to the last digit."""
    printed = printed_figures("casady").set_index(["table", "cell"]).printed
    added = ("total: true", "total: mean of standard", "total: mean of corrected")
    cells = [(table, cell) for table, cell in printed.index if cell.endswith(added)]
    assert len(cells) == 36
    for table, cell in cells:
        parts = [printed[table, cell.replace("total", part)] for part in ("between", "within")]
        digit = 10.0 ** (int(printed[table, cell].split("e")[1]) - 5)
        assert abs(sum(map(float, parts)) - float(printed[table, cell])) < 1.5 * digit


def test_the_formula_as_printed_is_caught_where_it_matters_and_only_there(figures):
    literal = verdicts([replace(figure, corrected=None) for figure in figures])
    assert literal["X within: true"].tolist() == [DIFFERS] * 3
    assert literal["X total: mean of corrected"].tolist() == [DIFFERS] * 3
    assert verdicts(figures)["X total: true"].tolist() == [CORRECTED] * 3
    # y − 2x does not involve x, so the ratio cannot tell the two formulas apart.
    assert literal["ratio total: true"][["Table 2", "Table 4"]].tolist() == [WITHIN] * 2


def test_the_ranges_leave_out_one_percent_of_fresh_studies(studies):
    results = studies[:, ~np.isnan(studies[0])]
    misses = []
    for held_out in np.split(np.arange(len(results)), 6):
        _, low, high = casady.central(np.delete(results, held_out, axis=0))
        misses.append((results[held_out] < low) | (results[held_out] > high))
    assert 0.006 < np.mean(misses) < 0.016


def test_each_guess_moves_what_theory_says_it_should(studies):
    plain = studies[:, :, 1].mean(axis=0)
    none = casady.guessed_studies(50, uniforms=False, shared=0, sigma=100)
    assert np.allclose(none, studies[:50, :, 1], equal_nan=True)

    moved = casady.guessed_studies(100).mean(axis=0) / plain
    x, ratio, within = moved[:, 0], moved[:, 2], 2
    # A sum of twelve uniforms has kurtosis 2.9, so its square has variance 1.9 in place of 2.
    assert x[:, within, 0] == pytest.approx(0.95, abs=0.008)
    assert ratio[:, within, 0] == pytest.approx([1, 1.025**2, 1], abs=0.006)
    # Two shared pairs among 20 add a fifth to BRR's variance, and nothing to its mean.
    assert ratio[0, within, 3:] == pytest.approx([1, 0.96, 1.17], abs=0.03)
