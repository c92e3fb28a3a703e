"""Fay's design for the `sample` fixture, from its strata and PSUs or from its replicate weights."""

import pandas as pd

import brrlib as brr

COLUMNS = {"strata": "h", "psu": "p", "weight": "w"}


def built(data, k=0.5):
    return brr.fay(data, **COLUMNS, k=k)


def supplied(data, k=0.5):
    both = pd.concat([data, built(data, k).replicate_weights()], axis=1)
    return brr.from_weights(both, weight="w", replicates="rep", method="fay", k=k)
