"""The formulas and simulation studies of the papers that the book reproduces."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from brrlib.papers import beyond, casady, judkins, slud

__all__ = ["beyond", "casady", "judkins", "slud"]


def __getattr__(name: str) -> ModuleType:
    """Load a paper on first use, so that `import brrlib` does not pay for SciPy's optimizers."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
