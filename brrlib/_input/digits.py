"""Read text such as "00051" as the number that it spells."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[iI]nf(inity)?)", re.ASCII)


def as_numbers(values: pd.Series) -> np.ndarray | None:
    """Return floats, with NaN for missing or blank text, or None if some text is not a number."""
    if values.dtype != object and isinstance(values.array, pd.arrays.ArrowStringArray):
        with suppress(ValueError):  # Arrow is quick, but takes no spaces around a number
            numbers = values.array.__arrow_array__().cast("float64").to_numpy()
            if np.isfinite(numbers).sum() == values.count():  # it also takes the name Nan
                return numbers
    codes, distinct = pd.factorize(values.astype(object))
    labels = [str(label).strip() for label in distinct]
    if not all(NUMBER.fullmatch(label) for label in labels if label):
        return None
    return np.array([float(label or "nan") for label in labels] + [np.nan])[codes]
