"""The same whole numbers give the same answers, however they are stored and indexed."""

import importlib.util

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import brrlib as brr

STORES = [
    lambda s: s.astype(float),
    lambda s: pd.to_numeric(s, downcast="integer"),
    lambda s: pd.to_numeric(s, downcast="unsigned"),
    lambda s: pd.to_numeric(s, downcast="integer").convert_dtypes(),
    lambda s: s.astype("Float64"),
    lambda s: s.astype(object),
    lambda s: s.astype("category"),
    lambda s: s.map("{:07}".format),
    lambda s: s.map("{:07}".format).astype("string"),
    lambda s: s.map("{:07}".format).astype("category"),
]
if importlib.util.find_spec("pyarrow"):
    import pyarrow as pa

    STORES += [
        lambda s: s.astype("int32[pyarrow]"),
        lambda s: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(s).dictionary_encode())),
        lambda s: pd.Series(
            pd.arrays.ArrowExtensionArray(pa.array(s.map("{:07}".format)).dictionary_encode())
        ),
    ]
INDEXES = [
    lambda d: d,
    lambda d: d.set_axis([7] * len(d)),
    lambda d: d.set_axis(d.index[::-1]),
    lambda d: d.set_axis(pd.MultiIndex.from_arrays([d.index % 2, d.index % 3])),
]
WHERE = [
    "hours * weeks < 1000",
    "hours - weeks > 0 | yes == 1",
    "hours ** 2 + 100 > 900",
    "weeks != 7 and hours not in [1, 2, 3]",
    "hours.between(9, 70) & -weeks < -9",
    "hours > weeks",
    "yes",
]


def answers(data, replicates):
    built = brr.fay(data, strata="h", psu="p", weight="w")
    supplied = brr.from_weights(data, weight="w", replicates=replicates, method="fay", k=0.5)
    results = [
        *(built.mean("pay", where=where) for where in WHERE),
        supplied.ratio("pay", "hours", by=["p", "yes"]),
        supplied.quantile("weeks", 0.5),
        built.proportion("yes", by="p"),
        built.regression(
            "pay ~ I(hours * weeks) + I(pay**3) + np.log(weeks) + C(yes) + I(hours > 40)"
        ),
        built.adjust_nonresponse(respondent="yes", cells="p").total("pay"),
    ]
    return np.vstack([result.to_frame() for result in results])


@pytest.fixture(scope="module")
def plain(make_sample):
    rng, data = np.random.default_rng(0), make_sample()[["h", "p", "yes"]]
    sizes = {"w": 50, "hours": 99, "weeks": 53, "pay": 4_000_000}
    data = data.assign(**{name: rng.integers(1, top, len(data)) for name, top in sizes.items()})
    data["w"] *= 2
    weights = brr.fay(data, strata="h", psu="p", weight="w").replicate_weights().astype(int)
    return data.join(weights), list(weights), answers(data.join(weights), list(weights))


@pytest.mark.parametrize("seed", range(len(STORES) + 8))
def test_answers_do_not_depend_on_dtype_padding_or_index(plain, seed):
    """Every column in each store in turn, and then random mixtures."""
    data, replicates, expected = plain
    rng = np.random.default_rng(seed)
    picks = {name: seed if seed < len(STORES) else rng.integers(len(STORES)) for name in data}
    stored = pd.DataFrame({name: STORES[pick](data[name]) for name, pick in picks.items()})
    assert_allclose(answers(INDEXES[seed % len(INDEXES)](stored), replicates), expected, rtol=1e-9)


def test_padded_labels_stay_labels(sample):
    design = brr.fay(
        sample.assign(code=sample.p.map("{:03}".format)), strata="h", psu="p", weight="w"
    )
    assert list(design.mean("y", by="code").value.index) == ["001", "002"]


def test_columns_may_have_numbers_for_names(sample):
    def ask(data, h, p, w, x, y, yes, g, sex):
        design = brr.fay(data, strata=h, psu=p, weight=w)
        totals = data.value_counts([g, sex])
        results = [
            design.ratio([y, yes], x, by=[sex, g], where=f"`{x}` > 2"),
            design.proportion(g, by=sex, where=yes),
            design.regression(f"`{y}` ~ `{x}` + C(`{g}`)", by=sex),
            design.adjust_nonresponse(respondent=yes, cells=g)
            .poststratify([sex, g], totals)
            .mean(y),
        ]
        return np.vstack([result.to_frame() for result in results])

    assert_allclose(ask(sample.set_axis(range(8), axis=1), *range(8)), ask(sample, *sample))


def test_another_librarys_table_is_refused_with_a_way_out():
    pyarrow = pytest.importorskip("pyarrow")
    with pytest.raises(ValueError, match=r"not a pyarrow\.Table.*to_pandas"):
        brr.taylor(pyarrow.table({"y": [1, 2]}), strata=None, psu=None, weight=None)


@pytest.mark.parametrize("shape", [(1, 128), (64, 2), (16, 16)])
def test_labels_that_fill_a_small_integer_type_do_not_wrap(shape):
    h, p = np.indices(shape).reshape(2, -1)
    data = pd.DataFrame({"h": h, "p": p, "y": np.random.default_rng(1).normal(size=len(h))})
    narrow, wide = (
        brr.jackknife(each, strata="h", psu="p", weight=None).total("y", by=["h", "p"])
        for each in (data.astype({"h": "int8", "p": "int8"}), data)
    )
    assert_allclose(narrow.value, data.y)
    assert_allclose(narrow.se, wide.se)
