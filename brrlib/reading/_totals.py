"""Notice totals and footnotes under a table, which would pass for respondents."""

import re

import numpy as np
import pandas as pd

from brrlib.reading._layout import Table

_TOTAL = re.compile(r"((grand )?totals?|sum|average|mean|summe|gesamt)\s*:?", re.IGNORECASE)
_NOTE = re.compile(r"((data )?sources?|notes?|quelle)\s*:\s*\S", re.IGNORECASE)


def footer(frame: pd.DataFrame, table: Table, names: list[str]) -> str | None:
    """Go up from the last row for as long as the rows may not be records."""
    lines, problem = table.lines, None
    for row in reversed(range(len(lines))[-10:]):
        if (cells := table.last.get(lines[row])) is None:
            break
        filled = [(name, x.strip()) for name, x in zip(names, cells, strict=False) if x.strip()]
        (name, cell), alone = filled[0], len(filled) == 1 < len(names)
        set_apart = row > 0 and lines[row] > lines[row - 1] + 1
        is_note = alone and (_NOTE.match(cell) or (set_apart and " " in cell))
        is_total = _TOTAL.fullmatch(cell) and (name not in frame or frame[name].eq(cell).sum() < 2)
        unlabelled = name != next(filter(None, names))
        if is_note or is_total or _adds_up(frame, row, unlabelled):
            problem = (
                f"Line {lines[row]} looks like a total or a note ({cell[:40]!r}), not a record. "
                f"Leave it out with skip={lines[row:].tolist()}."
            )
        elif not (alone and any(map(str.isalpha, cell))):
            break
    return problem


def _adds_up(frame: pd.DataFrame, row: int, unlabelled: bool) -> bool:
    """Say if a row holds the sums of those above. In a row with an ID, one may be chance."""
    sums = []
    for values in (column.to_numpy() for _, column in frame.items() if column.dtype.kind in "if"):
        if np.isfinite(last := values[row]):
            above = values[:row]  # the first few nearly always settle it
            is_largest = row > 1 and not ((above[:500] >= last).any() or (above >= last).any())
            sums.append(is_largest and abs(np.nansum(above) - last) < 1e-4 * last)
    return any(sums) if unlabelled else row > 2 and 2 * sum(sums) > len(sums)
