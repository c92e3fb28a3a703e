"""Convert a plain column all at once. For any other these return None, and its labels are read."""

import re

import numpy as np
import pandas as pd

from brrlib._input.digits import as_numbers

_IDENTIFIER = r"([0-9]+[A-DF-Z]|[A-Z]+[0-9])[0-9A-Z]*"  # such as 2019HU0000067, but not 1E5
_TEXT = pd.Series([""]).dtype


def whole(cells: pd.Series) -> pd.Series | None:
    """Return whole numbers, or their text if some have leading zeros."""
    if not isinstance(cells.array, pd.arrays.ArrowStringArray):
        return None
    text = cells.array.__arrow_array__().combine_chunks()
    _, offsets, data = (present := text.drop_null()).buffers()
    offsets = np.frombuffer(offsets, np.int64, len(present) + 1)
    data = np.frombuffer(data, np.uint8, offsets[-1])
    first = data.take(offsets[:-1]) * ((sizes := np.diff(offsets)) > 1)
    only_signs = np.count_nonzero(data - ord("0") > 9) == np.count_nonzero(first == ord("-"))
    if not only_signs or sizes.max(initial=0) > 15:
        return None
    if ord("0") in first:
        return _as_text(cells)
    numbers = text.cast("float64").to_numpy(False)  # quicker than straight to integers
    return pd.Series(numbers.astype(float if text.null_count else np.int64), copy=False)


def identifiers(cells: pd.Series) -> pd.Series | None:
    matches = (part.str.fullmatch(_IDENTIFIER, na=True).all() for part in (cells[:20], cells))
    return _as_text(cells) if cells.count() and all(matches) else None


def decimals(cells: pd.Series, mark: str) -> pd.Series | None:
    """Return numbers, unless some could be labels: long IDs, 007, or 1.10 beside 1.1."""
    if mark == ",":  # any point is a thousands mark, which must not pass
        cells = cells.str.replace(".", "'").str.replace(",", ".")
    if (numbers := as_numbers(cells)) is None or (abs(numbers) >= 1e15).any():
        return None
    tenths = set(map(str.strip, cells[numbers.round(1) == numbers].unique().tolist()))
    if any(re.fullmatch(r"0\d+", x) or ("." in x and f"{x}0" in tenths) for x in tenths):
        return None
    return pd.Series(numbers, copy=True)  # Arrow's own memory is read-only


def _as_text(cells: pd.Series) -> pd.Series:
    """Use pandas' own type for text, which before pandas 3 is object."""
    if _TEXT == "object":
        return pd.Series(cells.to_numpy(object, na_value=np.nan))
    return cells.astype(_TEXT)
