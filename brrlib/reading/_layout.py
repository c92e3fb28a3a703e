"""Find the table among rows of text cells: its header, and the rows that must fit it."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from brrlib.reading._checks import check_cells, choose
from brrlib.reading._text import tidy

Row = tuple[int, list[str]]  # a line number, and the cells on that line
Rows = Iterator[Row]


class Layout(NamedTuple):
    header: int  # the line of the names
    names: list[str]
    kept: dict[str, int]  # the position of each column to read
    text: set[str]  # those to keep as text
    skipped: set[int]
    first: Row


class Table(NamedTuple):
    pop: Callable[[str], pd.Series]  # hands over a column: text, or perhaps plain numbers
    lines: np.ndarray  # where each row starts
    last: dict[int, list[str]]  # the last rows in full, by line, among which may be totals


def find(
    rows: Rows,
    wanted: list[str] | None,
    text: bool | list[str],
    header: int | None,
    skip: Iterable[int] | None,
) -> tuple[Layout, Rows]:
    """Read the top of the table. Return its layout, and rows that are checked as they are read."""
    skipped = set(skip) if isinstance(skip, Iterable) else set()
    if not isinstance(skip, Iterable | None) or not all(map(_is_line, skipped)):
        raise ValueError(f"skip must be a list of line numbers, counting from 1, not {skip!r}.")
    if header is not None and not _is_line(header):
        raise ValueError(f"header must be a line number, counting from 1, not {header!r}.")
    filled = (
        (line, cells)
        for line, cells in rows
        if line >= (header or 1) and line not in skipped and any(map(str.strip, cells))
    )
    head = list(islice(filled, 100))
    if header is not None and (not head or head[0][0] != header):
        raise ValueError(f"header={header} names a line with nothing on it.")
    if not head:
        raise ValueError("It is empty.")
    (header, cells), *body = head[_find_header(head) if header is None else 0 :]
    names = [tidy(cell) for cell in cells]
    while not names[-1]:
        names.pop()
    if not names[0] and any(cells[0].strip() for _, cells in body):
        names[0] = "Unnamed: 0"  # the row labels that R and pandas write
    position = {name: index for index, name in enumerate(names)}
    kept = {name: position[name] for name in choose(list(filter(None, names)), wanted)}
    as_text = set(kept if text is True else choose(list(kept), text or []))
    if not body:
        raise ValueError(f"It has column names, on line {header}, but no rows.")
    layout = Layout(header, names, kept, as_text, skipped, next(_fitted(body, names, header)))
    return layout, _fitted(chain(body, filled), names, header)


def gather(layout: Layout, body: Rows) -> Table:
    """Collect the columns row by row. Each is held in a few long strings, to save memory."""
    pieces: dict[str, list[str]] = {name: [] for name in layout.kept}
    lines: list[int] = []
    last: dict[int, list[str]] = {}
    while block := dict(islice(body, 1 + 50_000 // len(layout.names))):
        lines += block.keys()
        last = dict([*last.items(), *block.items()][-10:])
        check_cells(len(lines), len(pieces))
        across = list(zip(*block.values(), strict=False))
        for name, position in layout.kept.items():
            pieces[name].append("\0".join(across[position]))

    def pop(name: str) -> pd.Series:
        cells = pd.Series("\0".join(pieces.pop(name)).split("\0"), dtype=object)
        return cells.where(cells != "")

    return Table(pop, np.array(lines), last)


def _is_line(number: object) -> bool:
    return isinstance(number, int | np.integer) and int(number) > 0


def _find_header(head: list[Row]) -> int:
    """Pass over a title or export details, and make sure that what follows looks like names."""
    counts = [sum(map(bool, map(str.strip, cells))) for _, cells in head]
    width, start = max(counts), 0
    for index, (line, cells) in enumerate(head[:-1]):
        if counts[index] > min(2, width - 1):
            break
        gap_follows = head[index + 1][0] > line + 1
        is_title = counts[index] == 1 and (width > 2 or cells[0].startswith("#"))
        if gap_follows or (is_title and start == index):
            start = index + 1
    line, cells = head[start]
    numbers = [cell for cell in cells if re.fullmatch(r"[-+]?[\d.,]*\d", cell.strip())]
    if 2 * len(numbers) >= counts[start]:
        raise ValueError(
            f"Line {line} should hold the column names, but looks like data: {cells[:6]}. "
            "Add a line of names, or give the number of that line with header=."
        )
    return start


def _fitted(body: Iterable[Row], names: list[str], header: int) -> Rows:
    unnamed = [index for index, name in enumerate(names) if not name]
    for line, cells in body:
        if len(cells) < len(names):
            raise ValueError(
                f"Line {line} has {len(cells)} fields, but the header on line {header} has "
                f"{len(names)}. If the file was not cut short, mend the line or give skip=[{line}]."
            )
        for index in chain(unnamed, range(len(names), len(cells))):
            if cells[index].strip():
                raise ValueError(
                    f"Line {line} has {cells[index][:40]!r} in column {index + 1}, which has no "
                    f"name on line {header}. Look for a separator inside a value, or name the "
                    "column. If the names are on another line, give its number with header=."
                )
        yield line, cells
