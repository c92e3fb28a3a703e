"""Weighted quantiles for all replicates at once, and Woodruff's interval."""

import numpy as np

from brrlib._core.domains import Domains
from brrlib._core.estimators import Estimates, mean, side_by_side, split
from brrlib._core.inference import reach
from brrlib._core.rule import Rule
from brrlib._core.weights import Weights
from brrlib._input.options import warn

_BLOCK = 512  # rows
_REACHES = 1 - 1e-12  # so that rounding cannot stop five tenths from reaching a half


def replicated(domains: Domains, y: np.ndarray, levels: np.ndarray) -> Estimates:
    """Recompute the quantiles in every replicate."""
    negative = any(factors.min() < 0 for factors in domains.weights.factors)
    found = [_quantiles(y[rows], w, levels, negative) for _, rows, w in domains.each()]
    return split(np.array(found))


def _quantiles(y: np.ndarray, weights: Weights, levels: np.ndarray, negative: bool) -> np.ndarray:
    """Return levels × (R + 1) quantiles, with NaN for a replicate that has no weight.

    Sort once, and cut the rows into blocks. The blocks' totals show where each replicate's
    quantile lies, and only those few blocks need a running sum row by row.
    """
    order = np.argsort(y)
    block = np.empty(len(y), dtype=np.int32)
    n_blocks = (len(y) - 1) // _BLOCK + 1
    block[order] = np.arange(n_blocks, dtype=np.int32).repeat(_BLOCK)[: len(y)]
    ends = weights.sums([None], block, n_blocks)[0].cumsum(axis=0)
    targets = _REACHES * np.outer(levels, ends[-1])
    if negative:  # the running sum can then fall, so any block may hold the answer
        needed = np.arange(n_blocks)
    else:
        needed = np.unique([(ends >= target).argmax(axis=0) for target in targets])
    quantiles = np.full(targets.shape, np.inf)
    for b in needed:
        rows = order[b * _BLOCK : (b + 1) * _BLOCK]
        running = weights.block(rows).cumsum(axis=0) + (ends[b - 1] if b else 0)
        running[-1] = ends[b]
        if negative:  # a value counts only once all its ties are in
            following = y[order[b * _BLOCK + 1 : (b + 1) * _BLOCK + 1]]
            running[: len(following)][following == y[rows[: len(following)]]] = -np.inf
        for found, target in zip(quantiles, targets, strict=True):
            reached = running >= target
            first = np.where(reached.any(axis=0), y[rows][reached.argmax(axis=0)], np.inf)
            np.minimum(found, first, out=found)
    return np.where(ends[-1] > 0, quantiles, np.nan)


class Woodruff:
    """Find an interval for the share at or below a quantile, then map its ends to values."""

    def __init__(self, domains: Domains, y: np.ndarray, levels: np.ndarray, rule: Rule) -> None:
        self.curves = [_distribution(y[rows], w.full) for _, rows, w in domains.each()]
        value = np.array([_inverse(*curve, levels) for curve in self.curves])
        below = [mean(domains, 1.0 * (y <= domains.to_rows(cut))) for cut in value.T]
        self.shares = side_by_side(below)
        self.share_se = np.sqrt(rule.variance(self.shares.deviations))
        self.df = domains.df
        low, high = self.bounds(None, None, None, 0.95)
        t = reach(self.df, 0.95)[1][:, None]
        # The slope of the quantile function turns a share's deviations into the quantile's.
        width = 2 * t * np.where(self.share_se > 0, self.share_se, np.inf)
        slope = np.nan_to_num(high - low).reshape(value.shape) / width
        self.estimates = Estimates(value, -slope[..., None] * self.shares.deviations)

    def bounds(self, _value: object, _se: object, _df: object, level: float) -> np.ndarray:
        margins = reach(self.df, level).T[..., None] * self.share_se[:, None]
        ends = self.shares.value[:, None] + margins
        varies = [values[0] < values[-1] for values, _ in self.curves]
        if ((ends < 0) | (ends >= 1))[varies].any():
            warn(
                "A Woodruff interval runs past the smallest or largest value and was cut off "
                "there, so it and its standard error are too small. Use a less extreme quantile "
                "or a wider domain."
            )
        return np.hstack(
            [_inverse(*c, shares) for c, shares in zip(self.curves, ends, strict=True)]
        )


def _distribution(y: np.ndarray, w: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the sorted values, and the share of the weight at or below each."""
    order = np.argsort(y)
    order = order[w[order] > 0]
    running = w[order].cumsum()
    return (y[order], running / running[-1]) if len(order) else (np.full(1, np.nan), np.ones(1))


def _inverse(values: np.ndarray, shares: np.ndarray, levels: np.ndarray) -> np.ndarray:
    position = np.searchsorted(shares, _REACHES * np.clip(levels, 0, 1))
    return np.append(values, np.nan)[position]  # a level of NaN sorts last
