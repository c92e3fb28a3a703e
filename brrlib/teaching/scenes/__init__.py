"""Pictures that the reader acts on. Each works on the site and in a notebook, and has a still."""

from brrlib.teaching.scenes._balance import balance
from brrlib.teaching.scenes._region import region
from brrlib.teaching.scenes._schools import schools

__all__ = ["balance", "region", "schools"]
