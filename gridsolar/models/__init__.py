"""The physics: each family is a module of ufuncs. Importing this package registers them all."""

from gridsolar.models import clearsky, cloud, daylight, longwave, profile, pv, separation, spectral, transposition

__all__ = ["clearsky", "cloud", "daylight", "longwave", "profile", "pv", "separation", "spectral", "transposition"]
