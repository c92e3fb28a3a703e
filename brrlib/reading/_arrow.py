"""Let pyarrow split a file that has a whole row on each line. Any other is read row by row."""

import io
from collections import deque
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute, csv

from brrlib.reading import _checks
from brrlib.reading._delimited import numbered
from brrlib.reading._layout import Layout, Table

BLOCK = 1 << 16  # characters: few enough to stay in the processor's cache
_AS_IS = {"null_values": [""], "strings_can_be_null": True, "check_utf8": False}


def split(file: Path, encoding: str, separator: str, layout: Layout) -> Table | None:
    """Cut the file into columns of text, or return None if it is not regular."""
    line, first = layout.first
    if file.stat().st_size > _checks.MAX_CELLS:  # a smaller file cannot pass the limit
        with file.open(encoding=encoding, errors="replace") as text:
            _checks.check_cells(sum(1 for _ in text) - line + 1, len(layout.kept))
    names = [str(at) for at in range(len(first))]
    unnamed = [name for at, name in enumerate(names) if not any(layout.names[at : at + 1])]
    types = dict.fromkeys([*map(str, layout.kept.values()), *unnamed, "0"], pa.large_string())
    reading = csv.ReadOptions(skip_rows=line - 1, column_names=names, block_size=1 << 19)
    reading.encoding = encoding.removesuffix("-sig")
    parsing = csv.ParseOptions(delimiter=separator, ignore_empty_lines=False)
    converting = csv.ConvertOptions(column_types=types, include_columns=types, **_AS_IS)
    try:
        tail = _scan(file, encoding, separator)
        with pa.OSFile(str(file)) as stream:
            table = csv.read_csv(stream, reading, parsing, converting)
    except ValueError:
        return None
    lines = line + np.arange(len(table))
    last = dict(numbered(tail, separator, lines[-1] + 1 - len(tail)))
    blank = [number for number, cells in last.items() if not any(map(str.strip, cells))]
    if not (keep := ~np.isin(lines, [*layout.skipped, *blank])).all():
        table = table.filter(keep)
    if _has_blank_row(table) or any(table[name].null_count < len(table) for name in unnamed):
        return None
    cells = dict(zip(layout.kept, map(pd.arrays.ArrowStringArray, table.columns), strict=False))
    return Table(lambda name: pd.Series(cells.pop(name), name=name, copy=False), lines[keep], last)


def _scan(file: Path, encoding: str, separator: str) -> list[str]:
    """Raise at what pyarrow lets pass, such as a stray quotation mark. Return the last lines."""
    field = rf'([^"{separator}\r\n]*|"([^"\r\n]|"")*")'
    grammar = rf"\A{field}([{separator}\r\n]{field})*\z"
    blocks: deque[str] = deque(maxlen=3)
    with file.open(encoding=encoding, newline="\n") as text:
        while block := text.read(BLOCK) + text.readline(_checks.MAX_LINE):
            stray = '"' in block and not compute.match_substring_regex(block, grammar).as_py()
            if stray or "\0" in block:
                raise ValueError
            blocks.append(block)
    return list(io.StringIO("".join(blocks), newline=""))[-100:]


def _has_blank_row(table: pa.Table) -> bool:
    rows = np.arange(len(table))
    for column in table.columns[::-1]:
        cells = column if len(rows) == len(table) else column.take(rows)
        rows = rows[compute.utf8_is_space(cells).fill_null(True).to_numpy()]
        if len(rows) == 0:
            return False
    return True
