"""Standard errors that do not exist, or that mean nothing."""

import numpy as np
import pytest
from designs import COLUMNS, built
from numpy.testing import assert_allclose

import brrlib as brr


@pytest.fixture
def rare(sample):
    """A domain in two PSUs. Replicates 4 and 8 of classical BRR drop both."""
    return sample.assign(rare=(sample.h <= 2) & (sample.p == 1))


def average(data, w):
    return np.average(data.y, weights=w)


IN_DOMAINS = [
    lambda d, **domain: d.mean("y", **domain),
    lambda d, **domain: d.ratio("y", "x", **domain),
    lambda d, **domain: d.proportion("yes", interval="logit", **domain),
    lambda d, **domain: d.quantile("y", 0.5, **domain),
    lambda d, **domain: d.quantile("y", 0.5, interval="woodruff", **domain),
    lambda d, **domain: d.regression("y ~ x", **domain),
    lambda d, **domain: d.regression("yes ~ 1", family="binomial", **domain),
    lambda d, **domain: d.estimate(average, **domain),
]


@pytest.mark.parametrize("ask", IN_DOMAINS)
def test_an_empty_replicate_refuses_one_estimate_but_not_a_table(rare, build, ask):
    design = build(rare, k=0)
    with pytest.raises(ValueError, match=r"replicates 4, 8\b") as caught:
        ask(design, where="rare")
    assert ("k > 0" in str(caught.value)) == (build is built)  # an agency chose its own k
    with pytest.warns(UserWarning, match=r"True of 'rare'.*replicates 4, 8\b.*no standard error"):
        table = ask(design, by="rare").to_frame()
    inside = table.index.get_level_values("rare").to_numpy(bool)
    assert table.loc[inside, ["se", "ci_low", "ci_high"]].isna().all(axis=None)
    assert_allclose(table.loc[~inside], ask(design, where="~rare").to_frame())
    assert_allclose(table.loc[inside, "estimate"], ask(build(rare, k=0.5), where="rare").value)


@pytest.mark.parametrize(
    "ask",
    [
        lambda d: d.ratio("y", "rare"),
        lambda d: d.regression("y ~ rare"),
        lambda d: d.regression("yes ~ rare", family="binomial"),
        lambda d: d.estimate(lambda data, w: w.sum() / (w @ data.rare)),
        lambda d: d.adjust_nonresponse(respondent="yes", cells="rare"),
        lambda d: d.poststratify("rare", {False: 900, True: 100}),
    ],
)
def test_an_empty_replicate_is_named_and_fay_cures_it(rare, ask):
    with pytest.raises(ValueError, match=r"replicates 4, 8\b.*k > 0"):
        ask(built(rare, k=0))
    assert "Fay" in repr(ask(built(rare, k=0.5)))


def test_a_missing_standard_error_spoils_only_the_contrasts_that_use_it(rare):
    design = built(rare.assign(cell=rare.sex.mask(rare.rare, "tiny")), k=0)
    with pytest.warns(UserWarning, match="'tiny' of 'cell'"):
        means = design.mean("y", by="cell")
    gap = {"f": 1, "m": -1}
    assert_allclose(
        means.contrast(gap).se, design.mean("y", by="sex", where="~rare").contrast(gap).se
    )
    assert np.isnan(means.contrast({"f": 1, "tiny": -1}).se)


def test_a_cell_with_no_denominator_has_no_estimate(rare):
    with pytest.warns(UserWarning, match="True of 'rare', the denominator is zero in the full"):
        ratios = built(rare.assign(x=rare.x * ~rare.rare)).ratio("y", "x", by="rare")
    assert ratios.value.isna().tolist() == ratios.deff.isna().tolist() == [False, True]


@pytest.mark.filterwarnings("ignore:A Woodruff interval")
@pytest.mark.parametrize("ask", IN_DOMAINS)
def test_a_domain_inside_one_psu_brings_a_warning(sample, build, ask):
    design = build(sample).poststratify("sex", {"f": 2600, "m": 2400})
    with pytest.warns(UserWarning, match="lies in one PSU"):
        ask(design, where="h == 1 and p == 1")


def test_the_one_psu_warning_names_only_the_lonely(make_sample, build):
    data = make_sample(rows=200)
    data["town"] = np.where(data.index < 200, "lonely", "rest")
    data.loc[(data.h == 3) & (data.p == 1) | (data.index == 2797), "town"] = "nearly"
    for design in build(data), brr.taylor(data, **COLUMNS), brr.jackknife(data[:], **COLUMNS):
        with pytest.warns(UserWarning) as caught:
            design.mean("y", by="town")
        assert "domain 'lonely' of 'town'" in str(caught[0].message)


def test_a_ratio_whose_values_lie_in_one_psu_brings_a_warning(sample, build):
    inside = (sample.h == 1) & (sample.p == 1)
    design = build(sample.assign(y=sample.y * inside, x=sample.x * inside, one=1))
    with pytest.warns(UserWarning, match="lies in one PSU"):
        assert design.ratio("y", "x").se < 1e-12
    assert design.ratio("y", "one").se > 0.01


@pytest.mark.parametrize(
    "ask",
    [
        lambda d: d.proportion("pregnant", by="sex"),
        lambda d: d.proportion("pregnant", by="sex", interval="logit"),
        lambda d: d.mean("pregnant", by="sex"),
    ],
)
def test_a_share_of_zero_brings_a_warning(sample, ask):
    with pytest.warns(UserWarning, match="domain 'm' of 'sex', a share is exactly 0 or 1"):
        result = ask(built(sample.assign(pregnant=sample.yes * (sample.sex == "f"))))
    assert np.all(result.se["m"] == 0)
