from itertools import product

import numpy as np
import pandas as pd
import pytest

import brrlib as brr
from brrlib.teaching import scenes


def total(walkers, **options):
    table = pd.DataFrame({"h": np.repeat(range(7), 2), "p": [1, 2] * 7, "y": walkers.ravel()})
    return brr.fay(table.assign(w=10), strata="h", psu="p", weight="w", k=0, **options).total("y")


@pytest.mark.parametrize("seed", range(3))
def test_the_dots_and_spreads_are_the_librarys(staged, seed):
    walkers = np.random.default_rng(seed).integers(0, 40, (7, 2))
    shown = staged(scenes.schools, walkers, weight=10).numbers(["balanced"])
    balanced, every = total(walkers), total(walkers, signs=list(product([1, -1], repeat=7)))
    assert shown["full"] == balanced.value
    assert shown["balanced"]["dots"] == list(balanced.replicates)
    assert sorted(shown["every"]["dots"]) == sorted(every.replicates)
    assert shown["balanced"]["spread"] == shown["every"]["spread"] == pytest.approx(balanced.se)


def test_a_dot_drops_only_when_every_pair_is_chosen(staged):
    walkers = np.arange(14).reshape(7, 2) ** 2
    scene = staged(scenes.schools, walkers, weight=10)
    clicks = [["keep", 2 * h + int(sign < 0)] for h, sign in enumerate(brr.balanced_signs(7)[2])]
    assert scene.numbers(*clicks[:6])["mine"]["dots"] == []
    assert scene.numbers(*clicks, clicks[0])["mine"]["dots"] == [list(total(walkers).replicates)[2]]
    assert scene.numbers(*clicks, ["random"], ["reset"])["mine"]["dots"] == []


@pytest.mark.parametrize("walkers", [[[1, 2]] * 6, [[1, np.nan]] * 7, [["a", "b"]] * 7, []])
def test_a_table_that_cannot_be_drawn_is_refused(walkers):
    with pytest.raises(ValueError, match="walkers must be finite numbers, in the shape 7 × 2"):
        scenes.schools(walkers, weight=10, caption="")


def test_the_caption_stays_text(staged):
    html = staged(scenes.schools, np.eye(7, 2), weight=1, caption="<b>").html
    assert "<figcaption>&lt;b&gt;" in html
