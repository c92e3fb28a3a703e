"""Totals, means, ratios, proportions and users' statistics, for all replicates at once.

A weighted sum comes as R + 1 numbers: the full sample's, and then each replicate's. An estimator
returns the full sample's value θ, and the deviations θ_r − θ, which are NaN where there is no θ_r.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from brrlib._core.domains import Domains
from brrlib._core.weights import Weights

Statistic = Callable[[pd.DataFrame, np.ndarray], Any]


class Estimates(NamedTuple):
    value: np.ndarray  # domains, or domains × terms
    deviations: np.ndarray  # with a last axis of R. Kept apart from the value, to lose no digits.


def split(estimates: np.ndarray) -> Estimates:
    """Separate the full sample from the replicates' deviations."""
    return Estimates(estimates[..., 0].copy(), estimates[..., 1:] - estimates[..., :1])


def side_by_side(parts: list[Estimates]) -> Estimates:
    """Join estimates of several terms, as domains × terms."""
    return Estimates(*(np.stack(each, axis=1) for each in zip(*parts, strict=True)))


def total(domains: Domains, y: np.ndarray) -> Estimates:
    """Σ w·y."""
    estimates = split(domains.sums(y)[0])
    if _barely_moves(estimates):
        origin = domains.member(y)
        rest, size = map(split, domains.sums(y - domains.to_rows(origin), None))
        moves = origin[:, None] * size.deviations + rest.deviations
        return Estimates(origin * size.value + rest.value, moves)
    return estimates


def mean(domains: Domains, y: np.ndarray) -> Estimates:
    """Σ w·y / Σ w, which is the ratio in which every x is 1."""
    return ratio(domains, y, None)


def ratio(domains: Domains, y: np.ndarray, x: np.ndarray | None) -> Estimates:
    """Σ w·y / Σ w·x. None stands for a column of ones."""
    top, bottom = domains.sums(y, x)
    estimates = _quotient(domains.weights, top, bottom)
    if _barely_moves(estimates):  # rare, and only to guard against rounding
        origin = domains.member(y) if x is None else np.nan_to_num(estimates.value)
        rest = y - domains.to_rows(origin) * (1 if x is None else x)
        value, deviations = _quotient(domains.weights, *domains.sums(rest, x))
        return Estimates(origin + value, deviations)
    return estimates


def proportion(domains: Domains, level: np.ndarray, n_levels: int) -> Estimates:
    cell = level if domains.group is None else domains.group * n_levels + level
    top = domains.weights.sums([None], cell, len(domains) * n_levels)[0]
    top = top.reshape(len(domains), n_levels, -1)
    return _quotient(domains.weights, top, top.sum(axis=1, keepdims=True))


def _quotient(weights: Weights, top: np.ndarray, bottom: np.ndarray) -> Estimates:
    """With θ = Y / X, replicate r's deviation is Y_r / X_r − θ = (Y_r − θ X_r) / X_r."""
    divisor = weights.divisor(bottom)  # X_r itself, except in Taylor's method
    divisor = np.where(divisor == 0, np.nan, divisor)
    value = top[..., :1] / divisor[..., :1]
    top -= value * bottom  # in place, to save memory
    top /= divisor
    return Estimates(value[..., 0], split(top).deviations)


def _barely_moves(estimates: Estimates) -> bool:
    """Could a huge value swamp a small spread? If so, we sum again without the common part."""
    reach = np.maximum(estimates.deviations.max(axis=-1), -estimates.deviations.min(axis=-1))
    return bool((reach <= 1e-5 * abs(estimates.value)).any())


def srs_variances(kind: str, inputs: list[Any]) -> np.ndarray:
    """Estimate the variances that n draws with replacement from each domain would give."""
    variances = []
    for domains, y, *rest in inputs:
        x, y = (rest[0], y) if rest else (1, y - domains.to_rows(domains.member(y)))
        size, bottom = domains.full_sums(1), domains.full_sums(x)
        bottom = np.where(bottom == 0, np.nan, bottom)
        residual = y - domains.to_rows(domains.full_sums(y) / bottom) * x
        of_total = size * domains.full_sums(residual**2) / np.maximum(domains.n - 1, 1)
        variances.append(of_total if kind == "total" else of_total / bottom**2)
    return np.column_stack(variances).ravel()


def evaluate(function: Callable[..., Any], calls: Iterable[Any]) -> tuple[Any, np.ndarray]:
    """Call a user's function for each replicate. Return its labels, and terms × (R + 1) values."""
    answers, labels = [], None
    for r, arguments in enumerate(calls):
        try:
            with np.errstate(divide="ignore", invalid="ignore"):  # the caller reports a NaN
                answer = function(*arguments)
        except ZeroDivisionError:
            answer = np.nan
        except Exception as error:
            where = f"replicate {r}" if r else "the full sample"
            error.add_note(f"The statistic failed in {where}.")
            raise
        if isinstance(answer, Mapping | pd.Series):
            answer = pd.Series(answer)
            labels = answer.index if r == 0 else labels
            if labels is not None and not answer.index.equals(labels):
                answer = answer.reindex(labels) if len(answer) <= len(labels) else np.nan
        answers.append(_numbers(answer))
    first = answers[0]
    if labels is None and first.ndim:
        labels = pd.RangeIndex(len(first))
    values = np.column_stack([a if a.shape == first.shape else first * np.nan for a in answers])
    return labels, np.where(np.isfinite(values), values, np.nan)


def _numbers(answer: Any) -> np.ndarray:
    try:
        if isinstance(answer, pd.Series) or answer is pd.NA:
            answer = np.where(pd.isna(answer), np.nan, answer)
        values = np.array(answer, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if answer is None or values.ndim > 1 or values.size == 0:
        raise ValueError(
            f"The statistic must return a number or a vector of numbers, not {answer!r:.80}."
        )
    return values
