"""Weight adjustments, against the same adjustment done one replicate at a time in pandas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import brrlib as brr

SEX = {"f": 2600.0, "m": 2400.0}
G = {"a": 1000.0, "b": 1500.0, "c": 2500.0}


def built(data):
    return brr.fay(data, strata="h", psu="p", weight="w")


@pytest.fixture(params=["built", "supplied"])
def design(request, sample):
    if request.param == "built":
        return built(sample)
    file = sample.join(built(sample).replicate_weights())
    return brr.from_weights(file, weight="w", replicates="rep", method="fay", k=0.5)


def all_weights(design):
    return pd.concat([design.weights, design.replicate_weights()], axis=1)


def test_nonresponse_is_redone_in_every_replicate(sample, design):
    before, cells = all_weights(design), [sample.sex, sample.g]
    kept = before.mul(sample.yes, axis=0)
    factor = before.groupby(cells).transform("sum") / kept.groupby(cells).transform("sum")
    adjusted = design.adjust_nonresponse(respondent="yes", cells=["sex", "g"])
    assert_allclose(all_weights(adjusted), kept * factor)
    assert adjusted.mean("y").n == sample.yes.sum()
    assert_allclose(all_weights(design), before, rtol=0)


def test_one_cell_leaves_the_respondents_mean_alone(design):
    assert_allclose(
        design.adjust_nonresponse(respondent="yes == 1").mean("y").to_frame(),
        design.mean("y", where="yes").to_frame(),
    )


def test_poststratifying_on_two_columns(sample, design):
    totals = pd.Series({(s, g): SEX[s] * G[g] / 5000 for s in "mf" for g in G})
    after = all_weights(design.poststratify(["sex", "g"], totals))
    assert_allclose(after.groupby([sample.sex, sample.g]).sum().T, [totals.sort_index()] * 9)


@pytest.mark.parametrize(
    ("cells", "counted"),
    [("p", "p"), ("p", ["p"]), (["h", "p"], ["h", "p"]), (["p", "h"], ["h", "p"])],
)
def test_totals_may_come_from_value_counts(sample, cells, counted):
    data = sample.assign(h=sample.h % 2 + 1, p=sample.yes + 1, stratum=sample.h, psu=sample.p)
    design = brr.fay(data, strata="stratum", psu="psu", weight="w")
    weights = design.poststratify(cells, data[counted].value_counts()).weights
    assert_allclose(data.assign(w=weights).groupby(cells).w.mean(), 1)


def test_a_chain_of_adjustments(sample, design):
    responded = design.adjust_nonresponse(respondent="yes", cells="g")
    expected = all_weights(responded)
    for _ in range(15):
        for name, totals in (("sex", SEX), ("g", G)):
            sums = expected.groupby(sample[name]).transform("sum")
            expected = (expected / sums).mul(sample[name].map(totals), axis=0)
    raked = responded.rake({"sex": SEX, "g": G})
    assert_allclose(all_weights(raked), expected, rtol=1e-9)
    assert_allclose(raked.total("y").replicates, (sample.y @ expected)[1:])
    assert raked.proportion("g").se.max() < 1e-10


def test_nonrespondents_need_no_cell_in_a_later_step(sample):
    data = sample.assign(sex=sample.sex.where(sample.yes == 1))
    final = built(data).adjust_nonresponse(respondent="yes").poststratify("sex", SEX)
    assert_allclose(final.weights.groupby(data.sex).sum(), list(SEX.values()))


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda d: d.adjust_nonresponse(respondent="p"), "True or False"),
        (lambda d: d.adjust_nonresponse(respondent="responded"), "'responded' is not defined"),
        (lambda d: d.adjust_nonresponse(respondent="gappy"), "respondent is missing"),
        (lambda d: d.adjust_nonresponse(respondent="yes", cells="gappy"), "'gappy' is missing"),
        (
            lambda d: d.adjust_nonresponse(respondent="g != 'b'", cells="g"),
            "Cell 'b' of 'g' has no respondents in the full sample",
        ),
        (lambda d: d.poststratify("sex", {"F": 1, "M": 1}), "no total for 'f', 'm'"),
        (lambda d: d.poststratify("sex", SEX | {"x": 5}), "total for 'x', but no row"),
        (lambda d: d.poststratify("sex", SEX | {"m": -1}), "'m' of 'sex' must be a positive"),
        (lambda d: d.poststratify("sex", SEX | {"m": np.nan}), "must be a positive"),
        (lambda d: d.poststratify("sex", [1, 2]), "dict or Series"),
        (lambda d: d.rake({}), "margins must be"),
        (lambda d: d.rake({"sex": SEX, "g": G | {"a": 1001}}), "disagree.*5,000.*5,001"),
        (lambda d: d.rake({"sex": SEX, "g": G}, max_iterations=1), "did not converge"),
        (lambda d: d.rake({"sex": SEX, "twin": {"f": 1, "m": 4999}}), "did not converge"),
        (lambda d: d.rake({"sex": SEX, "twin": {"f": 2601, "m": 2399}}), "did not converge"),
    ],
)
def test_bad_adjustments_are_named(sample, ask, message):
    data = sample.assign(gappy=sample.yes.mask(sample.index == 4), twin=sample.sex)
    with pytest.raises(ValueError, match=message):
        ask(built(data))


def test_one_margin_takes_one_pass(sample, design):
    raked = design.rake({"sex": {"f": 60, "m": 40}}, max_iterations=1)
    assert_allclose(all_weights(raked)[sample.sex == "f"].sum(axis=0), 60)
