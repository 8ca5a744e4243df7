"""Places as vectors, which have no seam at 180° and no trouble at the poles."""

from typing import Any

import numpy as np

from gridsolar.arrays import Floats

__all__ = ["degrees_of", "mean_longitude", "up_vectors"]


def up_vectors(lat: Any, lon: Any) -> Floats:
    """Unit vectors in Earth-fixed axes, which come last."""
    lat, lon = np.broadcast_arrays(np.radians(lat), np.radians(lon))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def degrees_of(vectors: Any) -> tuple[Floats, Floats]:
    """The latitude and longitude that vectors point to."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def mean_longitude(lon: Any) -> float:
    """From -180 to 180, also of places on both sides of 180°."""
    return float(np.degrees(np.angle(np.nansum(np.exp(1j * np.radians(lon))))))
