"""Slope, aspect, horizons and sky view, as lazy maps that are computed tile by tile."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, product
from typing import Any
from uuid import uuid4

import dask.array
import numpy as np
import xarray as xr
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, Task, TaskRef
from numpy.typing import NDArray

from gridsolar.errors import InputError
from gridsolar.terrain import rays
from gridsolar.terrain.frame import Frame, Tile
from gridsolar.terrain.gradient import HALO, gradient
from gridsolar.terrain.shading import hidden_towards
from gridsolar.ufunc import Model
from gridsolar.variables import VARIABLES, Variable

__all__ = ["DIRECTIONS", "DISTANCE", "Relief", "aspect", "horizons", "sky_view", "slope"]

DISTANCE = 20.0  # km
DIRECTIONS = 48
_TILE = (128, 256)
_AZIMUTH = {"long_name": "direction, clockwise from true north", "units": "degree"}

_hidden_towards = Model("_hidden_towards", hidden_towards, (Variable("hidden", "1", "hidden share of the view"),))


def slope(dem: xr.DataArray) -> xr.DataArray:
    """The ground's slope in degrees, by Horn's weights on 3 × 3 cells, and from one side at edges and voids.

    A cell beside a step in height, such as a wall, or beside a roof's ridge takes its slope from its own side.
    `dem` holds metres on evenly spaced `lat` and `lon`, or on `y` and `x` with a grid mapping or an attribute `crs`.
    """
    return Relief.of(dem).slope()


def aspect(dem: xr.DataArray) -> xr.DataArray:
    """The downhill direction in degrees, clockwise from true north. Level ground has none, and is NaN."""
    return Relief.of(dem).aspect()


def horizons(dem: xr.DataArray, *, distance: float = DISTANCE, directions: int = DIRECTIONS) -> xr.DataArray:
    """The elevation of each cell's horizon in degrees, from 0 up, along a new dimension `direction`.

    It is sought within `distance` km on a curved Earth. Voids, and all beyond the DEM, hide nothing.
    """
    return Relief.of(dem).horizons(distance, directions)


def sky_view(
    dem: xr.DataArray, *, horizon: xr.DataArray | None = None, tilt: Any = None, azimuth: Any = 180.0
) -> xr.DataArray:
    """The share of an evenly bright sky's horizontal irradiance that reaches the ground's own surface.

    With a `tilt` and `azimuth`, numbers or maps, it is that plane's instead. `horizon` defaults to `horizons(dem)`.
    """
    relief = Relief.of(dem)
    return relief.sky_view(relief.horizons() if horizon is None else horizon, tilt, azimuth)


@dataclass(frozen=True)
class Relief:
    """A DEM, and the window of it that is mapped. The rest of it still casts shadows."""

    dem: xr.DataArray
    frame: Frame
    window: Tile

    @classmethod
    def of(cls, dem: xr.DataArray, label: str = "The DEM") -> "Relief":
        frame = Frame.of(dem, label)
        others = [dim for dim in dem.dims if dim not in frame.dims]
        if any(dem.sizes[dim] != 1 for dim in others):
            raise InputError(
                f"{label} has further dimensions ({', '.join(map(str, others))}). Select one entry of each."
            )
        dem = dem.squeeze(others, drop=True)
        if np.isfinite(fill := dem.attrs.get("_FillValue", np.nan)):  # rioxarray leaves it undecoded
            dem = dem.where(dem != fill)
        return cls(dem if dem.dims == frame.dims else dem.transpose(*frame.dims), frame, frame.whole)

    def within(self, window: Tile) -> "Relief":
        return replace(self, window=window)

    @property
    def elevation(self) -> xr.DataArray:
        return self.dem[self.window]

    @property
    def chunks(self) -> dict[str, tuple[int, ...]]:
        """The tiles of the window. They are no larger than the DEM's own dask chunks."""
        tile = np.minimum(_TILE, [*map(max, self.dem.chunks)] if self.dem.chunks else _TILE).tolist()
        sizes = dask.array.core.normalize_chunks(tuple(tile), self.elevation.shape)
        return dict(zip(self.frame.dims, sizes, strict=True))

    def slope(self) -> xr.DataArray:
        return self._tiled("slope", _slope, lambda tile: (HALO, HALO))

    def aspect(self) -> xr.DataArray:
        return self._tiled("aspect", _aspect, lambda tile: (HALO, HALO))

    def horizons(self, distance: float = DISTANCE, directions: int = DIRECTIONS) -> xr.DataArray:
        if not (0 < distance < np.inf and directions >= 4 and directions == int(directions)):
            raise InputError("Horizons need a distance above 0 km, and a whole number of directions from 4 up.")
        metres, count = 1000.0 * distance, int(directions)
        trace = partial(rays.trace, metres=metres, directions=count)
        result = self._tiled("horizon", trace, partial(rays.reach, self.frame, metres=metres), direction=count)
        azimuths = ("direction", np.arange(count) * 360.0 / count, _AZIMUTH)
        return result.assign_coords(direction=azimuths).assign_attrs(search_distance_km=float(distance))

    def sky_view(self, horizon: xr.DataArray, tilt: Any = None, azimuth: Any = 180.0) -> xr.DataArray:
        if tilt is None:
            tilt, azimuth = self.slope(), self.aspect().fillna(0.0)
        view = xr.apply_ufunc(
            _sky_view,
            horizon.chunk(direction=-1) if horizon.chunks else horizon,
            tilt,
            azimuth,
            input_core_dims=[["direction"], [], []],
            dask="parallelized",
            output_dtypes=[np.float32],
            keep_attrs="override",  # for the coordinates' attributes
        )
        view.name, view.attrs = "sky_view", VARIABLES["sky_view"].attrs
        return view

    def _tiled(
        self, name: str, compute: Callable[..., Any], halo: Callable[[Tile], tuple[int, int]], **leading: int
    ) -> xr.DataArray:
        """A map with a task for each tile. It gets the heights around the tile, which a file gives only when asked."""
        key, tasks, sources = f"{name}-{uuid4().hex}", {}, []
        cuts = [
            [slice(*pair) for pair in pairwise((part.start + np.cumsum([0, *sizes])).tolist())]
            for part, sizes in zip(self.window, self.chunks.values(), strict=True)
        ]
        for (i, rows), (j, columns) in product(*map(enumerate, cuts)):
            around = tuple(
                slice(max(part.start - margin, 0), min(part.stop + margin, size))
                for part, margin, size in zip((rows, columns), halo((rows, columns)), self.frame.shape, strict=True)
            )
            heights = self.dem.variable[around]
            if heights.chunks:
                sources.append(heights.data.rechunk(-1))
            given = TaskRef((sources[-1].name, 0, 0)) if heights.chunks else DataNode(None, heights)
            index = (key, *[0] * len(leading), i, j)
            tasks[index] = Task(index, partial(compute, frame=self.frame, tile=(rows, columns), around=around), given)
        chunks = (*((size,) for size in leading.values()), *self.chunks.values())
        graph = HighLevelGraph.from_collections(key, tasks, sources)
        data = dask.array.Array(graph, key, chunks, meta=np.empty((0,) * len(chunks), np.float32))
        return xr.DataArray(data, self.elevation.coords, (*leading, *self.frame.dims), name, VARIABLES[name].attrs)


def _slope(heights: Any, frame: Frame, tile: Tile, around: Tile) -> NDArray[np.float32]:
    return np.degrees(np.arctan(np.hypot(*gradient(heights, frame, tile, around)))).astype(np.float32)


def _aspect(heights: Any, frame: Frame, tile: Tile, around: Tile) -> NDArray[np.float32]:
    east, north = gradient(heights, frame, tile, around)
    downhill = (180.0 + np.degrees(np.arctan2(east, north))).astype(np.float32) % 360
    return np.where((east == 0) & (north == 0), np.float32("nan"), downhill)


def _sky_view(horizon: NDArray[np.float32], tilt: Any, azimuth: Any) -> NDArray[np.float32]:
    tilt, azimuth = (np.radians(np.asarray(each, np.float32)) for each in (tilt, azimuth))
    normal = np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)
    count, hidden = horizon.shape[-1], 0.0
    for index, angle in enumerate(2 * np.pi * np.arange(count) / count):
        skyline = np.asarray(horizon[..., index], np.float32)
        hidden = _hidden_towards(hidden, skyline, np.sin(angle), np.cos(angle), count, *normal)
    return np.maximum(0.5 * (1 + normal[2]) - hidden, 0).astype(np.float32)
