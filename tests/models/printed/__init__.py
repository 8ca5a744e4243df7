"""Importing this fills the table."""

from tests.models.printed import budget, clearsky, cloud, distributions, pv, separation, sun, transposition
from tests.models.printed.table import TABLE

__all__ = ["TABLE", "budget", "clearsky", "cloud", "distributions", "pv", "separation", "sun", "transposition"]
