"""Pictures that the reader acts on. Each works on the site and in a notebook, and has a still."""

from brrlib.teaching.scenes._balance import balance
from brrlib.teaching.scenes._region import region
from brrlib.teaching.scenes._schools import schools
from brrlib.teaching.scenes._staircase import staircase
from brrlib.teaching.scenes._town import town
from brrlib.teaching.scenes._two_stages import two_stages

__all__ = ["balance", "region", "schools", "staircase", "town", "two_stages"]
