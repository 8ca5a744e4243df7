"""Sources with two dimensions of time, such as a forecast's start and its lead time, as sources with one."""

from dataclasses import dataclass, replace
from typing import Any

from gridsolar.io.files.stored import Source, Stored

__all__ = ["by_lead_time"]


@dataclass(frozen=True)
class _Layer:
    """One entry of an axis of stored data."""

    data: Any
    axis: int
    index: int

    def __getitem__(self, key: tuple[Any, ...]) -> Any:
        return self.data[(*key[: self.axis], self.index, *key[self.axis :])]


def _layer(stored: Stored, dim: str, index: int) -> Stored:
    if dim not in stored.dims:
        return stored
    axis = stored.dims.index(dim)

    def without(each: tuple[Any, ...]) -> tuple[Any, ...]:
        return (*each[:axis], *each[axis + 1 :])

    sliceable = hasattr(stored.data, "ndim")
    data = stored.data[(*[slice(None)] * axis, index, ...)] if sliceable else _Layer(stored.data, axis, index)
    chunks = stored.chunks and without(stored.chunks)
    return stored._replace(dims=without(stored.dims), shape=without(stored.shape), data=data, chunks=chunks)


def by_lead_time(source: Source) -> list[Source]:
    """Forecasts along `time` and `step`, as cfgrib lays them out, split so that each part has one axis of time."""
    valid = source.variables.get("valid_time")
    if valid is None or len(valid.dims) != 2:
        return [source]
    size, lead = min(zip(valid.shape, valid.dims, strict=True))
    return [
        replace(source, variables={name: _layer(each, lead, index) for name, each in source.variables.items()})
        for index in range(size)
    ]
