"""From estimates and their variances to intervals and tests."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from brrlib._input.options import Caution, warn


@dataclass(frozen=True)
class FTest:
    """An F `statistic`, its pair of degrees of freedom `df`, and its `pvalue`."""

    statistic: float
    df: tuple[float, float]

    @property
    def pvalue(self) -> float:
        top, bottom = self.df
        if bottom == np.inf:
            return float(special.chdtrc(top, top * self.statistic))
        return float(special.fdtrc(top, bottom, self.statistic))

    def __repr__(self) -> str:
        top, bottom = self.df
        return f"F = {self.statistic:.4g} on {top:.4g} and {bottom:.4g} df, p = {self.pvalue:.3g}"


def reach(df: Any, level: float) -> np.ndarray:
    """Return −t and t: how many standard errors an interval reaches on each side."""
    t = special.stdtrit(np.minimum(np.atleast_1d(df), 1e15), (1 + level) / 2)
    return np.array([-t, t])


def wald_bounds(value: np.ndarray, se: np.ndarray, df: Any, level: float) -> np.ndarray:
    return value + reach(df, level) * se


def logit_bounds(p: np.ndarray, se: np.ndarray, df: Any, level: float) -> np.ndarray:
    """Form the interval for log(p / (1 − p)) and map it back. At 0 or 1 it is a point."""
    inside = (p > 0) & (p < 1)
    safe = np.where(inside, p, 0.5)
    ends = wald_bounds(special.logit(safe), se / (safe * (1 - safe)), df, level)
    return np.where(inside, special.expit(ends), p + 0 * se)


def beta_bounds(n: np.ndarray, p: np.ndarray, se: np.ndarray, df: Any, level: float) -> np.ndarray:
    """Korn and Graubard: the exact binomial interval, at the effective sample size."""
    spread, tail = p * (1 - p), (1 - level) / 2
    size = np.where(spread > 0, spread / np.maximum(se**2, 1e-12 * spread + 1e-300), n + 0 * se)
    size *= (reach(np.maximum(n - 1, 1), level)[1] / reach(df, level)[1]) ** 2
    low = special.betaincinv(size * p, size * (1 - p) + 1, tail)
    high = special.betaincinv(size * p + 1, size * (1 - p), 1 - tail)
    return np.array([np.where(p > 0, low, 0), np.where(p < 1, high, 1)]) + 0 * size


def wald_test(value: np.ndarray, cov: np.ndarray, df: float) -> FTest:
    """F = θ' V⁻¹ θ / q, for q estimates that should all be zero."""
    if (q := len(value)) > df:
        raise ValueError(
            f"A test needs a degree of freedom for each estimate: {q} here, and there are "
            f"{df:.4g}. Test fewer at once."
        )
    se = np.sqrt(cov.diagonal())
    if not (se > 0).all() or np.linalg.eigvalsh(cov / np.outer(se, se))[0] < 1e-10:
        raise ValueError(
            "One of these estimates has no standard error, or follows from the others, as the "
            "last of a set of shares does. Leave it out."
        )
    statistic = float(value @ np.linalg.solve(cov, value)) / q
    if q - 1 > df / 10:  # V is then too noisy to invert, and Hotelling's correction matters
        safer = FTest(statistic * (df - q + 1) / df, (q, df - q + 1))
        warn(f"With so few df, Wald's test rejects too often. Corrected, it is {safer}.", Caution)
    return FTest(statistic, (q, df))


def rao_scott(p: np.ndarray, cov: np.ndarray, df: float) -> FTest:
    """Divide Pearson's statistic for a table of shares by its interactions' design effects."""
    expected = np.outer(p.sum(axis=1), p.sum(axis=0))
    pearson = ((p - expected) ** 2 / expected).sum()
    interactions = np.kron(*((np.eye(size) - 1 / size)[:, 1:] for size in p.shape))
    slopes = interactions.T / np.where(p > 0, p, np.inf).ravel()
    effects = np.linalg.pinv(slopes @ interactions) @ slopes @ cov @ slopes.T
    if not np.trace(effects) > 1e-20:
        raise ValueError("The table is the same in every replicate, so there is nothing to test.")
    top = float(np.trace(effects) ** 2 / np.trace(effects @ effects))
    return FTest(float(pearson / np.trace(effects)), (top, top * df))


def pooled_df(between: np.ndarray, total: np.ndarray, m: int, df: Any) -> np.ndarray:
    """Barnard and Rubin's: fewer than the design's `df`, by the imputations' share of variance."""
    share = between / np.where(total > 0, total, np.inf)
    observed = df * np.where(np.isinf(df), 1, 1 - share) / (1 + 2 / (df + 1))
    with np.errstate(divide="ignore"):
        return 1 / (share**2 / (m - 1) + 1 / observed)
