"""The height at which a grid's temperatures hold, so that they can be brought to that of a DEM."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from xarray.core.indexing import LazilyIndexedArray

from gridsolar.compiler.graph import Node
from gridsolar.engine.chain.air.world import world_map
from gridsolar.engine.chain.hooks import ADAPTERS
from gridsolar.engine.job import Job
from gridsolar.engine.scope import Scope
from gridsolar.io.arrays import Key, Lazy
from gridsolar.variables import VARIABLES

__all__ = ["input_height", "mean_heights"]

_NAME = "temperature_height"
_ACROSS = np.linspace(-0.4, 0.4, 5)  # where a cell is sampled, in cells from its centre


@dataclass(frozen=True)
class _WorldMeans:
    """A cube of the world map's mean over each cell. Only the cells around the DEM are ever read."""

    lat: Any
    lon: Any
    size: tuple[float, float]  # of a cell, in degrees of latitude and longitude

    def read(self, key: Key, dtype: type = np.float32) -> Any:
        lat, lon = (each[np.ix_(*key[1:])][..., None, None] for each in (self.lat, self.lon))
        lat, lon = np.broadcast_arrays(lat + self.size[0] * _ACROSS[:, None], lon + self.size[1] * _ACROSS)
        places = {"lat": lat.clip(-90.0, 90.0), "lon": (lon + 180.0) % 360.0 - 180.0}
        heights = world_map("elevation", {name: xr.Variable("place", each.ravel()) for name, each in places.items()})
        return heights.values.reshape(lat.shape).mean(axis=(-2, -1), dtype=dtype)[None]


def mean_heights(dataset: xr.Dataset) -> xr.DataArray:
    """The ground's height in each cell of a canonical dataset: its own `elevation`, or else the world map's mean."""
    if "elevation" in dataset:
        return dataset["elevation"]
    sizes = {**dataset["lat"].sizes, **dataset["lon"].sizes}
    lat, lon = (dataset[name].variable.to_base_variable().set_dims(sizes).values for name in ("lat", "lon"))
    cube = _WorldMeans(lat, lon, (_step(lat), _step(lon)))
    data = LazilyIndexedArray(Lazy(cube, lat.shape, timeless=True, from_files=False))
    variable = xr.Variable(tuple(sizes), data, VARIABLES["elevation"].attrs)
    return xr.Dataset({"elevation": variable}, {name: dataset[name].variable for name in ("lat", "lon")})["elevation"]


def _step(degrees: Any) -> float:
    """How far neighbouring cells usually lie apart. Stations have no extent."""
    if degrees.ndim != 2:
        return 0.0
    middle = (degrees[len(degrees) // 2], degrees[:, degrees.shape[1] // 2])
    return max((float(np.nanmedian(abs(np.diff(line)))) for line in middle if line.size > 1), default=0.0)


def _with_heights(dataset: xr.Dataset, job: Job) -> xr.Dataset:
    if job.dem is None or not {"temperature", "temperature_max"} & set(dataset.data_vars):
        return dataset
    return dataset.assign({_NAME: mean_heights(dataset).variable})


ADAPTERS.insert(0, _with_heights)  # before the input goes onto the DEM, so that these go with it


def input_height(scope: Scope) -> Node | None:
    """On a DEM, the height of the input's cells, interpolated as their temperatures are."""
    return scope.input(_NAME)
