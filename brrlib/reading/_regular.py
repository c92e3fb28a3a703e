"""Parse at once a file that has a whole row on each line. Any other is read row by row."""

from collections import deque
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute, csv

from brrlib.reading import _checks, _numbers
from brrlib.reading._delimited import numbered
from brrlib.reading._layout import Layout, Table

BLOCK = 1 << 17  # bytes: few enough to stay in the processor's cache
_AS_IS = {"null_values": [""], "strings_can_be_null": True, "check_utf8": False}


def split(
    file: Path, encoding: str, separator: str, decimal: str | None, layout: Layout
) -> Table | None:
    """Cut the file into columns, or return None if it is not regular."""
    if not encoding.startswith(("utf-8", "cp125", "iso8859")) or separator not in ",;\t|":
        return None
    line, first = layout.first
    if file.stat().st_size > _checks.MAX_CELLS:  # a smaller file cannot pass the limit
        with file.open(encoding=encoding, errors="replace") as text:
            _checks.check_cells(sum(1 for _ in text) - line + 1, len(layout.kept))
    is_plain = _numbers.may_try(layout)
    points = decimal == "." or (separator == "," and not decimal)
    blocks: deque[bytes] = deque(maxlen=2)
    try:
        for block in _checked_blocks(file, encoding, separator):
            is_plain = is_plain and _numbers.are_plain(block, separator, len(first), points)
            blocks.append(block)
        frame = _numbers.parse(file, encoding, separator, layout) if is_plain else None
        frame = _as_text(file, encoding, separator, layout) if frame is None else frame
    except ValueError:
        return None
    lines = line + np.arange(len(frame))
    tail = [text.decode(encoding) for text in b"".join(blocks).splitlines()[-100:]]
    last = dict(numbered(tail, separator, lines[-1] + 1 - len(tail)))
    blank = [number for number, cells in last.items() if not any(map(str.strip, cells))]
    if not (keep := ~np.isin(lines, [*layout.skipped, *blank])).all():
        frame = frame[keep].reset_index(drop=True)
    if _has_blank_row(frame) or any(frame[at].count() for at in _unnamed(layout)):
        return None
    columns = dict(frame.items())
    return Table(lambda name: columns.pop(layout.kept[name]), lines[keep], last)


def _checked_blocks(file: Path, encoding: str, separator: str) -> Iterator[bytes]:
    """Yield whole lines. Raise at what a parser would let pass, such as a stray quotation mark."""
    field = rf'([^"{separator}\r\n]*|"([^"\r\n]|"")*")'
    grammar = rf"\A(\xef\xbb\xbf)?{field}([{separator}\r\n]{field})*\z"
    with file.open("rb") as stream:
        while block := stream.read(BLOCK) + stream.readline(_checks.MAX_LINE):
            stray = b'"' in block and not compute.match_substring_regex(block, grammar).as_py()
            if stray or b"\0" in block or not (block.isascii() or block.decode(encoding)):
                raise ValueError
            yield block


def _as_text(file: Path, encoding: str, separator: str, layout: Layout) -> pd.DataFrame:
    """Have pyarrow read the columns to keep, and those that show up a blank or misfit row."""
    line, first = layout.first
    needed = dict.fromkeys([0, *layout.kept.values(), *_unnamed(layout)])
    types = dict.fromkeys(map(str, needed), pa.large_string())
    reading = csv.ReadOptions(skip_rows=line - 1, column_names=list(map(str, range(len(first)))))
    reading.encoding = encoding.removesuffix("-sig")
    reading.block_size = 1 << (23 if len(needed) > 20 else 19)  # large is quick, small is frugal
    parsing = csv.ParseOptions(delimiter=separator, ignore_empty_lines=False)
    converting = csv.ConvertOptions(column_types=types, include_columns=types, **_AS_IS)
    with pa.OSFile(str(file)) as stream:
        columns = csv.read_csv(stream, reading, parsing, converting).columns
    arrays = map(pd.arrays.ArrowStringArray, columns)
    return pd.DataFrame(dict(zip(needed, arrays, strict=True)), copy=False)


def _unnamed(layout: Layout) -> list[int]:
    return [at for at in range(len(layout.first[1])) if not any(layout.names[at : at + 1])]


def _has_blank_row(frame: pd.DataFrame) -> bool:
    blank = np.ones(len(frame), dtype=bool)
    for at in reversed(frame.columns):
        cells = frame[at]
        is_text = cells.dtype.kind == "O"
        blank &= (cells.str.isspace().fillna(True) if is_text else cells.isna()).to_numpy(bool)
        if not blank.any():
            return False
    return True
