"""The variance rule: how replicate estimates become a variance."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from brrlib import formulas
from brrlib._input.groups import combine
from brrlib._input.options import is_number, one_of

_NAMES = {
    "brr": "BRR",
    "fay": "Fay's BRR",
    "jk1": "Jackknife (JK1)",
    "jk2": "Paired jackknife (JK2)",
    "jkn": "Stratified jackknife (JKn)",
    "sdr": "Successive differences",
    "bootstrap": "Bootstrap",
    "other": "Replication",
    "taylor": "Taylor linearization",
}


@dataclass(frozen=True, eq=False)
class Rule:
    """variance = Σ c[r] × (replicate estimate r − centre)², where c = multiplier × scales."""

    method: str
    multiplier: float
    scales: np.ndarray
    center: str
    df: float
    k: float | None = None
    remedy: str = ""  # what the user can change, if a replicate leaves out a whole domain
    places: tuple[np.ndarray, np.ndarray] | None = None  # for df="domain": units' PSUs and strata

    def __post_init__(self) -> None:
        one_of(self.center, "center", ["estimate", "replicates"])
        if not (is_number(self.df) or self.df == np.inf) or self.df <= 0:
            raise ValueError(
                f"df must be a positive number, not {self.df!r}. A design that knows its "
                "strata and PSUs also takes df='domain'."
            )

    @property
    def c(self) -> np.ndarray:
        return self.multiplier * self.scales

    def domain_df(self, unit: np.ndarray, rows: Any, group: Any, size: int) -> np.ndarray:
        """Count the PSUs less the strata that each domain reaches, if the design says to."""
        if self.places is None:
            return np.full(size, self.df)
        group = np.zeros_like(unit[rows]) if group is None else group
        psus, strata = (np.bincount(combine(group, place[unit[rows]])[1]) for place in self.places)
        return 1.0 * (psus - strata)

    def variance(self, deviations: np.ndarray) -> np.ndarray:
        return formulas.replicate_variance(self.centred(deviations), self.c)

    def cov(self, deviations: np.ndarray) -> np.ndarray:
        scaled = self.centred(deviations) * np.sqrt(self.c)
        return scaled @ scaled.T

    def centred(self, deviations: np.ndarray) -> np.ndarray:
        """Take deviations from the full sample, along the last axis, to this rule's centre."""
        if self.center == "estimate":
            return deviations
        return deviations - deviations[..., self.scales > 0].mean(axis=-1, keepdims=True)

    def __str__(self) -> str:
        parts = [_NAMES[self.method]]
        if self.k is not None:
            parts.append(f"k = {self.k:g}")
        if self.method != "taylor":
            low, high = self.c.min(), self.c.max()
            parts.append(f"{len(self.scales):,} replicate{'s' if len(self.scales) > 1 else ''}")
            parts.append(f"multiplier {low:.4g}" + (f" to {high:.4g}" if high > low else ""))
            centre = "estimate" if self.center == "estimate" else "replicate mean"
            parts.append(f"centred on the {centre}")
        return ", ".join([*parts, f"{self.df:g} df" if self.places is None else "each domain's df"])
