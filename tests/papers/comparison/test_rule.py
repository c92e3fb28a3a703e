"""The rule for verdicts, on figures made up to fall on each side of it."""

import numpy as np
import pandas as pd
import pytest

from brrlib.papers.comparison import rule
from brrlib.papers.comparison.rule import Figure, Range


@pytest.mark.parametrize(
    ("printed", "inside", "outside"),
    [
        (".1340", [0.13396, 0.13404], [0.13394, 0.13406]),
        ("86", [85.6, 86.4], [85.4, 86.6]),
        ("1.0", [0.96, 1.04], [0.94, 1.06]),
        ("1.00", [0.996, 1.004], [0.96, 1.04]),
        ("1200", [1200.4], [1201, 1240]),
        (".00423e-4", [4.226e-7], [4.236e-7]),
        ("-0.25", [-0.254], [0.25, -0.256]),
    ],
)
def test_a_deterministic_figure_must_match_to_its_printed_digits(printed, inside, outside):
    assert all(Range.exact(value).admits(printed) for value in inside)
    assert not any(Range.exact(value).admits(printed) for value in outside)


def test_a_range_allows_for_rounding_at_both_ends():
    admitted = [Range(2, 1.04, 2.96).admits(text) for text in ("0.9", "1.0", "1.00", "3.0", "3.1")]
    assert admitted == [False, True, False, True, False]


def test_a_failed_computation_admits_nothing():
    assert not Range.exact(np.nan).admits("1")


def test_the_central_range_leaves_out_one_percent_on_average():
    rng = np.random.default_rng(1)
    ranges = [Range.central(rng.random(400)) for _ in range(500)]
    assert np.mean([1 - (each.high - each.low) for each in ranges]) == pytest.approx(0.01, abs=1e-3)
    assert np.mean([each.computed for each in ranges]) == pytest.approx(0.5, abs=0.01)


NEAR, FAR, OTHER = Range(5.1, 4, 6), Range(9, 8, 10), Range(20, 19, 21)


@pytest.mark.parametrize(
    ("ours", "verdict", "computed", "note"),
    [
        ({"as_printed": Range.exact(5.04)}, rule.EXACT, 5.04, "Note."),
        ({"as_printed": Range.exact(5.06)}, rule.DIFFERS, 5.06, "Note."),
        ({"as_printed": NEAR}, rule.WITHIN, 5.1, "Note."),
        ({"as_printed": NEAR, "corrected": FAR, "correction": "Fix."}, rule.WITHIN, 5.1, "Note."),
        (
            {"as_printed": FAR, "corrected": NEAR, "correction": "Fix."},
            rule.CORRECTED,
            5.1,
            "Fix. Note.",
        ),
        (
            {"as_printed": FAR, "corrected": OTHER, "correction": "Fix."},
            rule.DIFFERS,
            20,
            "Fix. Note.",
        ),
        ({"as_printed": Range.exact(5), "fitted": True}, rule.FITTED, 5, "Note."),
    ],
)
def test_each_verdict(monkeypatch, ours, verdict, computed, note):
    printed = pd.DataFrame({"table": ["1"], "cell": ["a"], "printed": ["5.0"]})
    monkeypatch.setattr(rule, "printed_figures", lambda paper: printed)
    row = rule.judge("casady", [Figure("1", "a", note="Note.", **ours)]).iloc[0]
    assert (row.printed, row.verdict, row.computed, row.note) == (5, verdict, computed, note)


def test_a_diagnosis_is_given_only_to_a_figure_that_differs(monkeypatch):
    printed = pd.DataFrame({"table": "1", "cell": ["near", "far"], "printed": "5.0"})
    monkeypatch.setattr(rule, "printed_figures", lambda paper: printed)
    ours = [Figure("1", "near", NEAR, diagnosis="Why."), Figure("1", "far", FAR, diagnosis="Why.")]
    assert rule.judge("casady", ours)["note"].tolist() == ["", "Why."]


def test_a_printed_figure_cannot_go_unjudged():
    with pytest.raises(KeyError):
        rule.judge("casady", [])


def test_a_cause_must_account_for_the_figure_and_changes_no_verdict(monkeypatch):
    ours = [
        Figure("1", "explained", FAR, conjectured=NEAR, cause="Slip"),
        Figure("1", "still out", FAR, conjectured=OTHER, cause="Slip"),
        Figure("1", "untested", FAR, cause="Slip"),
        Figure("1", "matches", NEAR, conjectured=NEAR, cause="Slip"),
    ]
    printed = pd.DataFrame({"table": "1", "cell": [each.cell for each in ours], "printed": "5.0"})
    monkeypatch.setattr(rule, "printed_figures", lambda paper: printed)
    board = rule.judge("casady", ours)
    assert board["cause"].tolist() == ["Slip", "", "", ""]
    assert board["verdict"].tolist() == [rule.DIFFERS] * 3 + [rule.WITHIN]
    assert board["computed"].tolist() == [9, 9, 9, 5.1]


@pytest.mark.parametrize(
    ("span", "wide"),
    [
        (Range(10, 5.1, 19.9), False),
        (Range(10, 5, 11), True),
        (Range(10, 9, 20), True),
        (Range(10, -1, 11), True),
        (Range(-10, -11, -9), False),
        (Range.exact(0), False),
    ],
)
def test_a_range_is_too_wide_if_it_reaches_twice_or_half_our_value(span, wide):
    assert span.too_wide == wide
