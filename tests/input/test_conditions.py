import numpy as np
import pytest
from designs import built
from numpy.testing import assert_allclose


def test_every_form_of_where_agrees(sample):
    sample.loc[::7, "x"] = np.nan
    mask = sample.x > 3
    design = built(sample.assign(big=mask))
    nullable = sample.x.astype("Float64") > 3
    for where in ["x > 3", "big", mask[::-1], mask.to_numpy(), nullable, lambda d: d.x > 3]:
        result = design.total("y", where=where)
        assert_allclose([result.value, result.n], [(sample.w * sample.y)[mask].sum(), mask.sum()])


@pytest.mark.parametrize("convert", [lambda d: d, lambda d: d.convert_dtypes()])
@pytest.mark.parametrize(
    "where",
    ["z != 3", "not z > 3", "~z.isin([3])", "y.notna() & z != 3", "(z > 3) == False",
     "z.between(1, 3) == False", "0 == z.gt(3)", "(z > 3 and h > 0) == False", "z.lt(3).eq(False)"],
)  # fmt: skip
def test_a_negation_that_meets_missing_values_brings_a_warning(sample, convert, where):
    data = sample.assign(z=sample.h.mask(sample.index % 7 == 0), y=sample.y.mask(sample.index == 1))
    design = built(convert(data))
    with pytest.warns(UserWarning, match="where 'z' is missing") as caught:
        design.total("x", where=where)
    assert len(caught) == 1
    assert design.total("x", where="z != 3 and z.notna()").n == (data.z.dropna() != 3).sum()
    assert design.total("x", where="z > 3 and h != 5").n == ((data.z > 3) & (data.h != 5)).sum()


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("code == '01'", lambda d: d.h == 1),
        ("code != 1", lambda d: d.h != 1),
        ("code == '01' or code > 5", lambda d: (d.h == 1) | (d.h > 5)),
        ("code.str.endswith('2')", lambda d: d.h == 2),
        ("code + code == '0303'", lambda d: d.h == 3),
        ("code == p", lambda d: d.h == d.p),
        ("h.astype('str') == '3'", lambda d: d.h == 3),
        ("serial == 9007199254740993", lambda d: d.p == 1),
        ("serial % 2 == 1", lambda d: d.p == 1),
        ("(x > 3) + (y > 8) == 2", lambda d: (d.x > 3) & (d.y > 8)),
        ("yes & x > 3", lambda d: (d.yes == 1) & (d.x > 3)),
    ],
)
def test_a_column_is_a_number_or_a_label_as_each_use_needs(sample, where, expected):
    design = built(sample.assign(code=sample.h.map("{:02}".format), serial=2**53 + sample.p))
    assert_allclose(design.total("y", where=where).value, (sample.w * sample.y) @ expected(sample))


@pytest.mark.parametrize(
    "where", ["sex != 1", "h != '1'", "sex.str[0] != 1", "~sex.isin([1, 2])", "h not in ['1']"]
)
def test_text_is_never_quietly_unequal_to_a_number(sample, where):
    with pytest.raises(ValueError, match="is text, and is compared with a number"):
        built(sample).mean("y", where=where)
