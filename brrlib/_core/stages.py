"""The two stages of a sample: PSUs within strata, and units within PSUs."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from brrlib._core.strata import Structure
from brrlib._input.groups import combine, design_codes
from brrlib._input.options import listing


def read_stages(
    data: pd.DataFrame, strata: Hashable, psu: Hashable, unit: Hashable, split: str, single: str
) -> tuple[Structure, Structure]:
    """Number the PSUs and units. At the second stage, each PSU plays the part of a stratum."""
    stratum, labels = design_codes(data, strata)
    within, names = design_codes(data, psu)
    first = Structure.of(stratum, within, labels)
    if len(lonely := np.flatnonzero(first.counts == 1)):
        raise ValueError(
            f"There is only one PSU in stratum {listing(first.labels[h] for h in lonely)}, and the "
            "between component needs two. Join such a stratum to a similar one, keeping the PSUs' "
            "labels distinct. If the PSU was sure to be chosen, analyse it apart: it has one stage."
        )

    if unit is not None:
        order = design_codes(data, unit)[0]
    else:
        order = _by_content(data, first.unit) if split == "random" else np.arange(len(data))
    second = Structure.of(first.unit, order, range(len(first.stratum)))
    if (second.counts == 1).all():
        raise ValueError("Every PSU has one unit, so the two stages cannot be told apart.")
    if single == "error" and (second.counts == 1).any():
        rows = np.unique(first.unit, return_index=True)[1][second.counts == 1]
        psus = listing((labels[stratum[row]], names[within[row]]) for row in rows)
        raise ValueError(
            f"There is only one unit in (stratum, PSU) {psus}, and the within component needs "
            "two. Pass single_unit='certainty' to let such a PSU add nothing to it, which is "
            "right if the PSU has no other unit and understates it otherwise."
        )
    return first, second


def _by_content(data: pd.DataFrame, rank: np.ndarray) -> np.ndarray:
    """Rank the rows by `rank` and then by their values, so that their order does not matter."""
    for _, values in data.items():
        if rank.max() == len(data) - 1:  # no ties are left
            break
        if values.dtype.kind not in "biuf":
            values = values.astype(str)
        rank = combine(rank, pd.factorize(values, sort=True)[0] + 1)[0]
    return combine(rank, np.arange(len(data)))[0]  # identical rows are interchangeable
