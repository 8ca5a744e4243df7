"""One view of any file or in-memory dataset: its variables as stored, with nothing decoded and nothing read."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from gridsolar.errors import InputError

__all__ = ["QUANTITY", "UNCACHED", "Source", "Stored", "from_xarray", "unreadable", "valid_range"]

UNCACHED = "gridsolar_uncached"  # in the encoding of a variable whose every read gives a new array

QUANTITY = "gridsolar_quantity"  # an attribute by which a format's reader says what a variable is; "" for nothing


class Stored(NamedTuple):
    """`data` takes a tuple of slices. `chunks` holds a size, or a tuple of sizes, for each dimension."""

    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    attrs: dict[str, Any]
    data: Any
    chunks: tuple[Any, ...] | None = None
    serial: bool = False

    def text(self, attribute: str) -> str:
        return str(self.attrs.get(attribute, "")).strip()

    def load(self) -> NDArray[Any]:
        """All the values of a coordinate, unpacked, with characters joined into strings."""
        values = np.asarray(self.data[(slice(None),) * len(self.dims)])
        if values.dtype == "S1" and values.ndim:
            values = np.ascontiguousarray(values).view(f"S{values.shape[-1]}")[..., 0]
        if values.dtype.kind == "S":
            return np.char.decode(values, "utf-8", "replace")
        if values.dtype.kind in "iuf":
            if "_FillValue" in self.attrs and (empty := values == self.attrs["_FillValue"]).any():
                values = np.where(empty, np.nan, values)
            if "scale_factor" in self.attrs or "add_offset" in self.attrs:
                return values * float(self.attrs.get("scale_factor", 1)) + float(self.attrs.get("add_offset", 0))
        return values


@dataclass(frozen=True)
class Source:
    """`label` names it in messages, and `coords` are the variables known to be coordinates.

    A table's header may state a `stamp`, an `interval` or a `timezone`, as options do. With `utc`, each of its times
    carried an offset of its own. If `noted`, the notes in its attributes are about this reading.
    `checked` names the variables that gridsolar itself has read before. The values belong to a time
    `time_offset` seconds after their stamps.
    """

    label: str
    variables: dict[str, Stored]
    attrs: dict[str, Any]
    coords: frozenset[str] = field(default_factory=frozenset)
    stated: dict[str, str] = field(default_factory=dict)
    utc: bool = False
    noted: bool = False
    from_file: bool = True
    checked: frozenset[str] = field(default_factory=frozenset)
    time_offset: int = 0

    def text(self, attribute: str) -> str:
        """A global attribute in any letter case."""
        return next((str(value).strip() for key, value in self.attrs.items() if key.lower() == attribute), "")


def unreadable(label: str, error: BaseException) -> InputError:
    reason = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return InputError(f"Cannot read {label}: {reason}. If it is damaged or incomplete, fetch it again.")


def valid_range(attrs: dict[str, Any]) -> tuple[float, float, bool] | None:
    """The least and the greatest valid value, and whether they are stated as integers. None if any number will do."""
    stated = np.ravel(attrs.get("valid_range", ()))
    limits = [*stated] if stated.size == 2 else [np.ravel(attrs.get(key, ()))[:1] for key in ("valid_min", "valid_max")]
    numbers = {at: np.ravel(each) for at, each in enumerate(limits) if np.size(each) and each.dtype.kind in "iuf"}
    if str(attrs.get("_Unsigned", "")).lower() == "true":
        numbers = {at: each.astype(each.dtype.str.replace("i", "u")) for at, each in numbers.items()}
    low, high = (float(numbers[at][0]) if at in numbers else none for at, none in enumerate((-np.inf, np.inf)))
    if not low < high or min(-low, high) > 9e14:
        return None
    return low, high, all(each.dtype.kind != "f" for each in numbers.values())


def from_xarray(dataset: xr.Dataset, label: str, serial: bool = False) -> Source:
    zoned = {name: _unzoned(each) for name, each in dataset.variables.items() if getattr(each.dtype, "tz", None)}
    variables = {str(name): _stored(each, serial) for name, each in {**dataset.variables, **zoned}.items()}
    return Source(label, variables, dict(dataset.attrs), frozenset(map(str, dataset.coords)), utc=bool(zoned))


def _unzoned(variable: xr.Variable) -> xr.Variable:
    """Times with a zone, in UTC. Days keep their dates."""
    times = pd.DatetimeIndex(variable.data)
    local = times.tz_localize(None)
    plain = local if (local == local.normalize()).all() else times.tz_convert(None)
    return xr.Variable(variable.dims, plain.to_numpy(), variable.attrs)


def _stored(variable: xr.Variable, serial: bool) -> Stored:
    encoding = variable.encoding
    # xarray may have moved these out of the attributes.
    links = {key: encoding[key] for key in ("bounds", "climatology", "grid_mapping", "coordinates") if key in encoding}
    chunks: tuple[Any, ...] | None = variable.chunks
    lazy = chunks is None and not variable._in_memory
    if lazy and (preferred := encoding.get("preferred_chunks")):
        chunks = tuple(_fitting(preferred.get(dim, size), size) for dim, size in variable.sizes.items())
    if lazy or chunks:
        serial = serial or encoding.get("serial", "contiguous" in encoding)
    data = variable if lazy else variable.data if chunks else variable.values
    dims = tuple(map(str, variable.dims))
    return Stored(
        dims, variable.shape, variable.dtype, links | variable.attrs | _unpacked(variable), data, chunks, serial
    )


def _unpacked(variable: xr.Variable) -> dict[str, Any]:
    """xarray unpacks the values, but not their valid range."""
    encoding = variable.encoding
    limits = valid_range(variable.attrs | encoding) if {"scale_factor", "add_offset"} & encoding.keys() else None
    if limits is None or not limits[2] or variable.dtype.kind != "f":
        return {}
    ends = np.array([limits[0] - 0.5, limits[1] + 0.5]) * encoding.get("scale_factor", 1) + encoding.get(
        "add_offset", 0
    )
    return {"valid_range": np.sort(ends)}


def _fitting(sizes: Any, total: int) -> Any:
    """Uneven chunks no longer describe a variable that has been sliced since."""
    return max(sizes) if isinstance(sizes, tuple) and sum(sizes) != total else sizes
