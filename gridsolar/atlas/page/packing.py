"""Numbers as text that a page opened from disk can load. data.js holds the inverse."""

import base64
import json
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["as_json", "packed", "whole_numbers"]

_MISSING = -(2**31)


def as_json(content: Any) -> str:
    """With no "<" in it, no name can end the script element that holds it."""
    return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")


def whole_numbers(values: NDArray[Any], places: int) -> NDArray[np.int32]:
    scaled = np.rint(values.ravel().astype(float) * 10.0**places)
    return np.where(np.isfinite(scaled), scaled.clip(_MISSING + 1, -_MISSING - 1), _MISSING).astype(np.int32)


def packed(numbers: NDArray[Any]) -> str:
    """Neighbours differ little, so most bytes of their differences are zero and deflate well."""
    steps = np.diff(numbers.astype(np.int32, copy=False).ravel(), prepend=np.int32(0))
    folded = ((steps << 1) ^ (steps >> 31)).astype("<i4")  # the sign goes into the lowest bit
    return base64.b64encode(zlib.compress(folded.view(np.uint8).reshape(-1, 4).T.tobytes(), 4)).decode()
