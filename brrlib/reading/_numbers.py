"""Let pandas parse a file of plain numbers, whose text says no more than their values."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from brrlib.reading._layout import Layout

# An older pandas rounds some decimals, and is slower than pyarrow.
IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)


def may_try(layout: Layout) -> bool:
    line, first = layout.first
    return IS_EXACT and line == 2 and not layout.skipped and 1 < len(layout.kept) == len(first)


def are_plain(lines: bytes, separator: str, width: int, points: bool) -> bool:
    """Say if the separators add up, with no zero that a number would lose, as in 007 or 1.10."""
    data = np.frombuffer(b"\n" + lines + (b"" if lines.endswith(b"\n") else b"\n"), np.uint8)
    is_separator, is_zero = data == ord(separator), data == ord("0")
    if np.count_nonzero(is_separator) != (width - 1) * np.count_nonzero(data[1:] == ord("\n")):
        return False
    is_edge = is_separator | (data <= ord('"'))  # or a space, a line end or a quotation mark
    if b"." in lines:
        ends_in_zero = (data[:-3] == ord(".")) & is_zero[2:-1] & is_edge[3:]
        if ends_in_zero.any() or not points:
            return False
    return not (is_edge[:-2] & is_zero[1:-1] & (data[2:] - ord("0") < 10)).any()


def parse(file: Path, encoding: str, separator: str, layout: Layout) -> pd.DataFrame | None:
    """Return numbers and text, or None if pandas may have misread something. Try a sample first."""
    options: dict[str, Any] = {"sep": separator, "encoding": encoding, "compression": None}
    options |= {"keep_default_na": False, "na_values": [""], "skip_blank_lines": False}
    if layout.text:
        options["dtype"] = {layout.kept[name]: str for name in layout.text}
    for n_rows in (300, None):
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame = pd.read_csv(file, header=None, skiprows=1, nrows=n_rows, **options)
        numbers = frame.select_dtypes("number")
        is_short = frame.iloc[:, -1].hasnans  # pandas fills out a short row with missing values
        is_wordy = numbers.shape[1] < 0.9 * frame.shape[1]  # and is slow at text
        is_odd = any(dtype in ("object", "bool") for dtype in frame.dtypes)
        if is_short or is_wordy or is_odd:
            return None
    may_be_ids = max(numbers.max().max(), -float(numbers.min().min())) >= 1e15
    return None if may_be_ids else frame
