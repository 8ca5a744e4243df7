"""A canonical dataset brought onto a DEM's grid."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core.indexing import IndexingSupport, LazilyIndexedArray, explicit_indexing_adapter

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.arrays import Lazy
from gridsolar.io.dem.interpolation import Heights, Interpolated, Placing
from gridsolar.io.neighbours import Locator, locator
from gridsolar.sphere import up_vectors
from gridsolar.sun.calendars import Calendar
from gridsolar.sun.samples import Sun
from gridsolar.terrain.frame import Frame
from gridsolar.terrain.relief import Relief

__all__ = ["downscale", "positions"]

_HORIZONTAL = ("ghi", "bhi", "dhi", "toa", "ghi_clear", "dhi_clear", "uva", "uvb", "par")
_DEGREES = (("lat", "latitude", "degrees_north"), ("lon", "longitude", "degrees_east"))
_HELD, _BAND = 1_000_000, 50_000  # cells whose positions are kept, and that are placed at a time
_LATTICE = 101  # places along each side at which the DEM is compared with the input's extent


def positions(relief: Relief) -> dict[str, xr.Variable]:
    """`lat` and `lon` of the window's cells. On a large projected DEM they are worked out as they are read."""
    if relief.frame.geographic:
        return {name: relief.elevation[name].variable for name in ("lat", "lon")}
    rows, columns = (np.arange(part.start, part.stop) for part in relief.window)
    if rows.size * columns.size > _HELD and np.isfinite(_lattice(relief)).all():
        arrays: Any = [LazilyIndexedArray(_Degrees(relief.frame, rows, columns, which)) for which in (0, 1)]
        encoding = {"computed": True}
    else:
        arrays, encoding = _placed(relief.frame, rows, columns), {}
    return {
        name: xr.Variable(relief.frame.dims, values, {"standard_name": standard, "units": units}, encoding)
        for (name, standard, units), values in zip(_DEGREES, arrays, strict=True)
    }


def _placed(frame: Frame, rows: Any, columns: Any, which: slice = slice(None)) -> Any:
    """Latitudes and longitudes, a band at a time, since the projection needs several copies of each."""
    result = np.empty((len(_DEGREES[which]), rows.size, columns.size))
    for first in range(0, rows.size, step := max(_BAND // max(columns.size, 1), 1)):
        result[:, first : first + step] = frame.positions(rows[first : first + step, None], columns)[which]
    return result


@dataclass(frozen=True, eq=False)
class _Degrees(BackendArray):
    frame: Frame
    rows: Any
    columns: Any
    which: int
    dtype = np.dtype(np.float64)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows.size, self.columns.size

    def __getitem__(self, key: Any) -> Any:
        return explicit_indexing_adapter(key, self.shape, IndexingSupport.OUTER, self._read)

    def _read(self, key: tuple[Any, ...]) -> Any:
        rows, columns = self.rows[key[0]], self.columns[key[1]]
        values = _placed(self.frame, np.atleast_1d(rows), np.atleast_1d(columns), slice(self.which, self.which + 1))
        return values.reshape(rows.shape + columns.shape)


def _lattice(relief: Relief) -> list[Any]:
    rows, columns = (np.linspace(part.start, part.stop - 1, _LATTICE) for part in relief.window)
    return [each.ravel() for each in relief.frame.positions(rows[:, None], columns)]


def downscale(dataset: xr.Dataset, relief: Relief, solar_constant: float) -> xr.Dataset:
    """The dataset on the window of a DEM from `open_dem`, whose heights stand for `elevation` and `pressure`."""
    attrs, dims, shape = dict(dataset.attrs), relief.frame.dims, relief.elevation.shape
    coarse = [dataset.variables[name].to_base_variable() for name in ("lat", "lon") if name in dataset.variables]
    cells = tuple(dict.fromkeys(dim for each in coarse for dim in each.dims))

    def lazy(cube: Any, leading: dict[Any, int], about: dict[str, Any]) -> xr.Variable:
        data = LazilyIndexedArray(Lazy(cube, (*leading.values(), *shape), timeless=False, from_files=False))
        encoding = {"preferred_chunks": relief.chunks}
        return xr.Variable((*leading, *dims), data, about | {"grid_mapping": "crs"}, encoding)

    variables = {"elevation": lazy(Heights(relief.elevation.variable), {}, relief.dem.attrs)}
    if names := [name for name in dataset.data_vars if name not in ("elevation", "pressure")]:
        locate = _locator(coarse[0], coarse[1], relief, attrs)
        place = Placing(locate, relief.frame, (relief.window[0].start, relief.window[1].start))
        calendar = Calendar.of(dataset["time_bnds"].values)
        start, end = calendar.seconds(dataset["time_bnds"].values).T
        sun = Sun(start, end, calendar, solar_constant)
        note(attrs, "The input is interpolated to the DEM's cells; radiation is interpolated as KT.")
    for name in names:
        variable = dataset.variables[name]
        leading = {dim: size for dim, size in variable.sizes.items() if dim not in cells}
        if not set(cells) <= set(variable.dims):
            variable = variable.set_dims(leading | {dim: dataset.sizes[dim] for dim in cells})
        solar = name in _HORIZONTAL and "time" in leading
        cube = Interpolated(variable, place, sun if solar else None)
        variables[str(name)] = lazy(cube, leading, variable.attrs)
    kept = {
        name: each.variable
        for name, each in dataset.coords.items()
        if not set(each.dims) & set(cells) and not {"grid_mapping_name", "crs_wkt"} & set(each.attrs)
    }
    own = {name: each.variable for name, each in relief.elevation.coords.items()}
    result = xr.Dataset(variables, kept | own | positions(relief), attrs)
    result.encoding = dict(dataset.encoding)
    return result


def _locator(lat: xr.Variable, lon: xr.Variable, relief: Relief, attrs: dict[str, Any]) -> Locator:
    """The way to the input's cells, once it is clear that the DEM lies among them."""
    places = _lattice(relief)
    locate = locator(lat, lon, up_vectors(*places))
    inside = locate.neighbours(*places).inside
    extents = "The DEM spans latitude {} and longitude {}, and the input latitude {} and longitude {}.".format(
        *(f"{np.nanmin(each):.2f} to {np.nanmax(each):.2f}" for each in (*places, lat.values, lon.values))
    )
    if not inside.any():
        raise InputError(
            f"The DEM lies outside the radiation grid. {extents} Give input that covers it, or check its CRS."
        )
    if not inside.all():
        share = max(1 - inside.mean(), 0.01)
        doubt(attrs, f"About {share:.0%} of the DEM lies outside the radiation grid, and is missing. {extents}")
    return locate
