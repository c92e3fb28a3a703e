"""Use several cores for work on long columns, during which NumPy and pyarrow release Python."""

import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any


def map_columns(function: Callable[[Any], Any], columns: Iterable[Any], n_rows: int) -> list[Any]:
    if n_rows < 50_000 or sys.platform == "emscripten":  # Python in a browser has no threads
        return list(map(function, columns))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        return list(pool.map(function, columns))
