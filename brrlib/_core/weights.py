"""A design's weights, behind one question: what are the weighted sums?

Throughout the library, position 0 on a replicate axis is the full sample, and positions
1 to R are the replicates. An estimator therefore computes all R + 1 estimates at once.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from brrlib._input.groups import combine
from brrlib._input.options import check_numbers

Columns = Iterable[np.ndarray | None]  # None stands for a column of ones
Group = np.ndarray | None  # each row's group, or None if there is only one


@dataclass(frozen=True, eq=False)
class Weights:
    """In replicate r, row j has the weight base[j] × factors[r][unit[j]].

    In a built design a unit is a PSU, and the factors are one small table, so one pass over the
    rows serves every replicate. With supplied weights each row is a unit, and the factors are a
    list of the file's own columns.
    """

    full: np.ndarray  # the same for r = 0, kept to hand
    base: np.ndarray
    unit: np.ndarray
    factors: np.ndarray | list[np.ndarray]
    source: object = None  # while a frame lives, pandas lets nobody write to views of it
    bare: bool = False  # true if row j's weights are simply factors[r][j]

    def sums(self, columns: Columns, group: Group = None, size: int = 1) -> list[np.ndarray]:
        """Return each column's Σ w·y within each of `size` groups, as groups × (R + 1)."""
        units = len(self.factors[0])
        if size * units <= 4 * len(self.unit):
            # Total each unit once. A replicate's sum is then those totals times its factors.
            totals = [self._unit_totals(y, group, size) for y in columns]
            if isinstance(self.factors, np.ndarray):
                return [each @ self.factors.T for each in totals]
            sums = [[each @ factors for each in totals] for factors in self.factors]
        else:
            # Most totals would be zero, so a sparse matrix adds each row to its group instead.
            # Four running sums take turns, which halves the time for a file sorted by group.
            values = np.column_stack([self.base if y is None else self.base * y for y in columns])
            n, width = values.shape
            first = (np.arange(n, dtype=np.int32) & 3) * (width * size)
            first += 0 if group is None else group
            lines = np.column_stack([first + size * i for i in range(width)]).ravel()
            entries = values.ravel(), (lines, self.unit.astype(np.int32).repeat(width))
            adder = sparse.coo_array(entries, (4 * width * size, units))
            sums = [(adder @ factors).reshape(4, -1).sum(axis=0) for factors in self.factors]
        return list(np.reshape(sums, (len(self.factors), -1, size)).transpose(1, 2, 0))

    def _unit_totals(self, y: np.ndarray | None, group: Group, size: int) -> np.ndarray:
        """Return Σ base·y as groups × units."""
        if self.bare and group is None:
            return (self.base if y is None else y)[None]
        units = len(self.factors[0])
        totals = np.zeros(size * units)
        for start in range(0, len(self.unit), 10_000):  # few enough rows to stay in the cache
            rows = slice(start, start + 10_000)
            key = self.unit[rows] if group is None else group[rows] * units + self.unit[rows]
            np.add.at(totals, key, self.base[rows] if y is None else self.base[rows] * y[rows])
        return totals.reshape(size, units)

    def divisor(self, sums: np.ndarray) -> np.ndarray:
        """Return the sums to divide by. Each replicate divides by its own."""
        return sums

    def each(self) -> Iterator[np.ndarray]:
        """Yield a new array of the full-sample weights, and then one for each replicate."""
        return (self.base * factors[self.unit] for factors in self.factors)

    def block(self, rows: np.ndarray) -> np.ndarray:
        """Return all the weights of some rows, as rows × (R + 1)."""
        if isinstance(self.factors, np.ndarray):
            return (self.base[rows] * self.factors[:, self.unit[rows]]).T
        return np.array(list(self.take(rows).each())).T

    def take(self, rows: np.ndarray | slice) -> Self:
        full, base, unit = self.full[rows], self.base[rows], self.unit[rows]
        bare = self.bare and isinstance(rows, slice) and rows == slice(None)
        return replace(self, full=full, base=base, unit=unit, bare=bare)

    def rescale(self, cell: np.ndarray, table: np.ndarray) -> "Weights":
        """Multiply each row's weights by its cell's row of a table, cells × (R + 1)."""
        unit, old, cell = combine(self.unit, cell)
        check_numbers(len(old), len(self.factors) - 1, "Use fewer adjustment cells.")
        factors = [a[old] * b[cell] for a, b in zip(self.factors, table.T, strict=True)]
        return Weights(self.base * factors[0][unit], self.base, unit, factors, self.source)

    @cached_property
    def active(self) -> np.ndarray:
        """Which rows have any weight, in the full sample or in a replicate."""
        active = self.full != 0
        zeros = np.flatnonzero(~active)
        active[zeros] = sum(map(abs, self.take(zeros).each())) > 0
        return active

    def same_psu(self, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Do these rows move with the others? An agency's rounding may blur that a little."""
        a, b = self.block(rows), self.block(others)
        gap, step = a * b[:, :1] - b * a[:, :1], (a - a[:, :1]) * b[:, :1]
        return (abs(gap).max(axis=1) <= 0.2 * abs(step).max(axis=1)) & (a[:, 0] * b[:, 0] > 0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Linearized(Weights):
    """Taylor's method: "replicate" i is the total plus PSU i's gap from its stratum's mean.

    Only sums exist in this form, so the factors are just the full sample's ones.
    """

    stratum: np.ndarray  # of each PSU, in increasing order

    def sums(self, columns: Columns, group: Group = None, size: int = 1) -> list[np.ndarray]:
        counts, sums = np.bincount(self.stratum), []
        for y in columns:
            totals = self._unit_totals(y, group, size)
            full = totals.sum(axis=1, keepdims=True)
            means = np.add.reduceat(totals, counts.cumsum() - counts, axis=1) / counts
            totals += (full - means)[:, self.stratum]
            sums.append(np.hstack([full, totals]))
        return sums

    def divisor(self, sums: np.ndarray) -> np.ndarray:
        """To linearize is to treat the full sample's divisor as fixed."""
        return sums[..., :1]

    def same_psu(self, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        return self.unit[rows] == self.unit[others]
