"""The demo's input: an island that does not exist, with a KT climatology, districts and villages made up for it."""

import json

import numpy as np
import shapely
import xarray as xr
from contourpy import contour_generator
from scipy.ndimage import gaussian_filter

__all__ = ["clearness", "districts", "elevation", "villages"]

_CENTRE = (44.0, -32.0)  # open ocean
# Degrees east and north of the centre. Each district is the land nearest to its village.
_VILLAGES = {
    "Northport": (0.01, 0.045),
    "West Bay": (-0.07, 0.0),
    "Southfield": (-0.005, -0.045),
    "Leeward": (0.07, -0.01),
}
_ATTRS = {"source": "Synthetic data from gridsolar demo, of no real place"}


def _grid(rows: int, columns: int, size: float) -> dict[str, xr.Variable]:
    lat = _CENTRE[0] + size * (np.arange(rows) - (rows - 1) / 2)
    lon = _CENTRE[1] + size * 1.4 * (np.arange(columns) - (columns - 1) / 2)
    return {
        "lat": xr.Variable("lat", lat, {"units": "degrees_north"}),
        "lon": xr.Variable("lon", lon, {"units": "degrees_east"}),
    }


def elevation(rows: int = 150, columns: int = 210) -> xr.Dataset:
    """A dome cut by ridges of several sizes, in metres. The sea is missing."""
    random = np.random.default_rng(7)

    def noise(size: float) -> np.ndarray:
        field = gaussian_filter(random.standard_normal((rows, columns)), size)
        return np.asarray(field / field.std())

    y, x = np.meshgrid(np.linspace(-1, 1, rows), np.linspace(-1, 1, columns), indexing="ij")
    land = 0.72 - np.hypot(x, y) + 0.07 * noise(rows / 12) + 0.015 * noise(rows / 50)
    ridges = sum(np.exp(-np.abs(noise(rows / size))) * 8 / size for size in (10, 22, 50, 110))
    height = np.where(land > 0, 1500.0 * np.sqrt(np.abs(land) + 0.01) * np.tanh(5 * land) * (0.3 + ridges), np.nan)
    attrs = {"units": "m", "standard_name": "surface_altitude"}
    return xr.Dataset(
        {"elevation": (("lat", "lon"), height.astype("f4"), attrs)}, _grid(rows, columns, 0.2 / rows), _ATTRS
    )


def clearness() -> xr.Dataset:
    """Twelve monthly means: clearer in summer, and in the island's lee to the south-east."""
    month = xr.DataArray(np.arange(1, 13), dims="month")
    cells = xr.Dataset(coords=_grid(12, 16, 0.02))
    lee = 0.2 * (cells["lon"] - _CENTRE[1]) - 0.2 * (cells["lat"] - _CENTRE[0])
    kt = 0.48 - 0.08 * xr.ufuncs.cos(2 * np.pi * (month - 1.5) / 12) + lee
    kt = kt.transpose("month", "lat", "lon").astype("f4").assign_coords(month=month)
    kt.attrs = {"units": "1", "long_name": "clearness index"}
    return xr.Dataset({"kt": kt}, attrs=_ATTRS)


def villages() -> str:
    """As CSV."""
    rows = (f"{name},{_CENTRE[0] + north:.3f},{_CENTRE[1] + east:.3f}\n" for name, (east, north) in _VILLAGES.items())
    return "name,lat,lon\n" + "".join(rows)


def districts(dem: xr.Dataset) -> str:
    """As GeoJSON."""
    coasts = contour_generator(dem["lon"], dem["lat"], gaussian_filter(dem["elevation"].notnull() * 1.0, 1.0)).lines(
        0.8
    )
    land = max(map(shapely.Polygon, coasts), key=shapely.area)
    seats = shapely.multipoints(np.add([*_VILLAGES.values()], _CENTRE[::-1]))
    shapes = shapely.intersection(
        shapely.get_parts(shapely.voronoi_polygons(seats, extend_to=land, ordered=True)), land
    )
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in zip(_VILLAGES, shapes, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})
