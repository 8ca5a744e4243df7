"""What the public functions of api.py are declared with."""

import importlib
import os
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, Protocol, TypeAlias, TypeVar, cast

import pandas as pd
import xarray as xr

from gridsolar.jobs.origin import note_origin
from gridsolar.sun.planes import Plane, SingleAxis, TwoAxis

__all__ = ["Amount", "AnyPlane", "PathLike", "Shapes", "Source", "done_by"]


class _Geographic(Protocol):
    """A GeoDataFrame, a shapely geometry or the like."""

    @property
    def __geo_interface__(self) -> Any: ...


PathLike: TypeAlias = str | os.PathLike[str]
_Data: TypeAlias = PathLike | xr.Dataset | xr.DataArray | pd.DataFrame
Source: TypeAlias = _Data | Sequence[_Data]
Amount: TypeAlias = float | Sequence[float] | PathLike | xr.DataArray | xr.Dataset
AnyPlane: TypeAlias = Plane | SingleAxis | TwoAxis | str
Shapes: TypeAlias = PathLike | _Geographic | Sequence[_Geographic] | Mapping[str, Any] | pd.DataFrame

Function = TypeVar("Function", bound=Callable[..., Any])


def done_by(home: str) -> Callable[[Function], Function]:
    """Hand the calls of a declared function to its namesake in a module, which is imported only then.

    That gets just the keywords that were given, and its settings check them: flags' spellings work too.
    """

    def decorate(declared: Function) -> Function:
        @wraps(declared)
        def call(*arguments: Any, **keywords: Any) -> Any:
            result = getattr(importlib.import_module(f"gridsolar.{home}"), declared.__name__)(*arguments, **keywords)
            if isinstance(result, xr.Dataset):
                note_origin(result, declared.__name__, arguments, keywords)
            return result

        return cast(Function, call)

    return decorate
