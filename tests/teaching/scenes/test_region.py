import numpy as np
import pandas as pd
import pytest

import brrlib as brr
from brrlib.teaching import scenes

rng = np.random.default_rng(0)
PEOPLE = pd.DataFrame({"neighbourhood": np.repeat(range(600), 9)}).assign(
    minutes=rng.normal(40, 8, 5400) + np.repeat(rng.normal(0, 8, 600), 9),
    weight=rng.integers(1, 5, 5400),
)
SAMPLES = [PEOPLE[PEOPLE["neighbourhood"] % 25 == i].iloc[::2] for i in range(20)]


def test_the_intervals_are_the_librarys_mean_with_the_classroom_margin(staged):
    shown = staged(scenes.region, PEOPLE, SAMPLES, intervals=True).numbers(["draw"], ["all"])
    covering = 0
    for sample, interval in zip(SAMPLES, shown["intervals"], strict=True):
        mean = brr.taylor(sample, strata=None, psu=None, weight="weight").mean("minutes").value
        margin = 1.96 * brr.taylor(sample, strata=None, psu=None, weight=None).mean("minutes").se
        assert [interval["low"], interval["high"]] == pytest.approx([mean - margin, mean + margin])
        covering += abs(mean - PEOPLE["minutes"].mean()) < margin
    assert 0 < shown["covering"] == covering < len(SAMPLES)


def test_the_map_marks_the_samples_own_neighbourhoods(staged):
    scene = staged(scenes.region, PEOPLE, SAMPLES, intervals=False)
    view = scene.view(["draw"], ["draw"], ["look", 2])
    assert view.count('class="chosen"') == 24
    assert "Neighbourhood 101<" in view and "Neighbourhood 126<" in view
    assert "5 of 9 adults" in view and "4 of 9 adults" in view


@pytest.mark.parametrize(
    ("people", "samples", "message"),
    [
        (PEOPLE.drop(columns="minutes"), SAMPLES, "columns neighbourhood and minutes"),
        (PEOPLE.head(90), SAMPLES, "neighbourhoods 0 to 599"),
        (PEOPLE, [], "one or more samples"),
        (PEOPLE, [SAMPLES[0].drop(columns="weight")], "weight column"),
    ],
)
def test_what_cannot_be_mapped_is_refused(people, samples, message):
    with pytest.raises(ValueError, match=message):
        scenes.region(people, samples, intervals=True, caption="")
