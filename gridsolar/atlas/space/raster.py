"""A north-up block of equal pixels, each of which shows one cell of a grid."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Proj, Transformer

from gridsolar.arrays import Floats

__all__ = ["EARTH_RADIUS", "LONLAT", "Bounds", "Indices", "Projection", "Raster"]

EARTH_RADIUS = 6371007.0  # m, of the sphere with the Earth's area
LONLAT = CRS("EPSG:4326")
_BAND = 2**17  # pixels

Bounds = tuple[float, float, float, float]  # west, south, east, north
Indices = NDArray[np.int32]  # into a grid's flattened cells; -1 is no cell


class Projection:
    """Between degrees and the coordinates of a CRS. What lies off the map comes back as NaN."""

    def __init__(self, crs: CRS) -> None:
        self.crs = crs
        self._transformer = None if crs.is_geographic else Transformer.from_crs(LONLAT, crs, always_xy=True)

    def forward(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Floats, Floats]:
        return self._transform(lon, lat, "FORWARD")

    def inverse(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        return self._transform(x, y, "INVERSE")

    def _transform(self, first: Any, second: Any, direction: Any) -> tuple[Floats, Floats]:
        pair = np.array(np.broadcast_arrays(first, second), float)
        if self._transformer:
            # Lists, because pyproj takes an array of one value for a scalar.
            flat = pair.reshape(2, -1).tolist() if pair.size == 2 else pair.reshape(2, -1)
            pair = np.reshape(self._transformer.transform(flat[0], flat[1], direction=direction), pair.shape)
        pair[~np.isfinite(pair)] = np.nan
        return pair[0], pair[1]


@dataclass(frozen=True, eq=False)
class Raster:
    """`cells` runs from north to south and from west to east. A place's `pixel` counts from the top left corner."""

    projection: Projection
    bounds: Bounds
    cells: Indices
    is_world: bool = False  # in a projection of the whole globe, which has a rim

    @classmethod
    def sampling(
        cls,
        locate: Callable[[Floats, Floats], Indices],
        projection: Projection,
        bounds: Bounds,
        size: float,
        is_world: bool = False,
    ) -> "Raster":
        """Square pixels of about `size`, each showing the cell under its centre."""
        west, south, east, north = bounds
        shape = max(round((north - south) / size), 1), max(round((east - west) / size), 1)
        raster = cls(projection, bounds, np.full(shape, -1, np.int32), is_world)
        for rows, lon, lat in raster.bands():
            on_map = np.isfinite(lon + lat)
            raster.cells[rows][on_map] = locate(lon[on_map], lat[on_map])
        return raster

    @property
    def is_geographic(self) -> bool:
        return bool(self.projection.crs.is_geographic)

    @property
    def size(self) -> tuple[float, float]:
        """A pixel's width and height in the units of the CRS."""
        west, south, east, north = self.bounds
        return (east - west) / self.cells.shape[1], (north - south) / self.cells.shape[0]

    @cached_property
    def metres(self) -> tuple[float, float]:
        """A pixel's width and height on the ground, in the middle of the map."""
        lon, lat = self.place(self.cells.shape[1] / 2, self.cells.shape[0] / 2)
        if self.is_geographic:
            width, height = np.radians(self.size) * EARTH_RADIUS
            return float(width * np.cos(np.radians(lat))), float(height)
        unit = float(np.sqrt(self._unit_area(lon.reshape(1), lat.reshape(1)))[0])
        return self.size[0] * unit, self.size[1] * unit

    @cached_property
    def proportion(self) -> float:
        """Width over height, when drawn true to shape."""
        width, height = self.metres if self.is_geographic else self.size
        return float(width * self.cells.shape[1] / (height * self.cells.shape[0]))

    @property
    def has_one_scale(self) -> bool:
        """Whether the map is small enough for a scale bar to be about right all over it."""
        return bool(self.extent[2] - self.extent[0] < 120.0 and not self.is_world)

    @property
    def name(self) -> str:
        crs = self.projection.crs
        if self.is_geographic:
            return "Equirectangular"
        operation = (crs.source_crs or crs).coordinate_operation if crs.is_bound else crs.coordinate_operation
        return operation.method_name if operation and crs.name in ("unknown", "undefined") else crs.name

    @cached_property
    def extent(self) -> Bounds:
        """The bounds in degrees. East may exceed 180."""
        if self.is_geographic:
            return self.bounds
        rows, columns = self.cells.shape
        lon, lat = self.place(np.linspace(0, columns, 101), np.linspace(0, rows, 101)[:, None])
        middle = lon[50, 50]
        lon = (lon - middle + 180.0) % 360.0 - 180.0 + middle
        column, row = self.pixel(middle, [-90.0, 90.0])
        south_pole, north_pole = (abs(column / columns - 0.5) <= 0.501) & (abs(row / rows - 0.5) <= 0.501)
        west, east = (-180.0, 180.0) if south_pole or north_pole else (np.nanmin(lon), np.nanmax(lon))
        return west, -90.0 if south_pole else np.nanmin(lat), east, 90.0 if north_pole else np.nanmax(lat)

    def bands(self) -> Iterator[tuple[slice, Floats, Floats]]:
        """The longitudes and latitudes of the pixels, some rows at a time."""
        rows, columns = self.cells.shape
        for top in range(0, rows, step := _BAND // columns + 1):
            band = slice(top, min(top + step, rows))
            yield band, *self.place(np.arange(columns) + 0.5, np.arange(band.start, band.stop)[:, None] + 0.5)

    def paint(self, values: NDArray[Any]) -> NDArray[np.float32]:
        return np.append(values, np.float32(np.nan)).astype(np.float32, copy=False)[self.cells]

    def pixel(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Floats, Floats]:
        x, y = self.projection.forward(lon, lat)
        return (x - self.bounds[0]) / self.size[0], (self.bounds[3] - y) / self.size[1]

    def place(self, column: Any, row: Any) -> tuple[Floats, Floats]:
        x, y = self.bounds[0] + column * self.size[0], self.bounds[3] - row * self.size[1]
        lon, lat = self.projection.inverse(x, y)
        if self.is_world:  # whose corners wrap round instead of failing
            back = self.projection.forward(lon, lat)
            lon = np.where(np.hypot(back[0] - x, back[1] - y) < 0.1 * self.size[0], lon, np.nan)
        return lon, lat

    def near(self, lon: Any) -> Any:
        """Longitudes moved by whole turns to lie nearest to the map."""
        middle = (self.extent[0] + self.extent[2]) / 2
        return (np.asarray(lon) - middle + 180.0) % 360.0 - 180.0 + middle

    def _unit_area(self, lon: Floats, lat: Floats) -> Floats:
        crs = self.projection.crs
        scale = np.asarray(Proj(crs).get_factors(lon, lat).areal_scale).reshape(lon.shape)
        return np.nan_to_num(crs.axis_info[0].unit_conversion_factor ** 2 / scale)
