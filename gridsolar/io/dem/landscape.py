"""All that a run takes from its DEM."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.dem.downscale import downscale, positions
from gridsolar.io.dem.horizons import read_horizons, write_horizons
from gridsolar.io.dem.source import Summary, open_dem, summarise
from gridsolar.io.grid import Grid, crop
from gridsolar.io.options import ReadOptions
from gridsolar.terrain.relief import Relief
from gridsolar.variables import VARIABLES

__all__ = ["Landscape"]

_BAND = 500_000  # cells placed at a time
_COARSE = 1000.0  # metres; larger cells smooth most slopes and shadows away


@dataclass
class Landscape:
    """Each lazy map is made once, so that all who need it share its tasks. Horizons are kept in `store`, if any."""

    relief: Relief
    summary: Summary
    distance: float
    store: str | None
    attrs: dict[str, Any]  # the doubts about its file

    @classmethod
    def open(cls, dem: Any, bbox: Any, distance: float, store: str | None, units: str | None = None) -> "Landscape":
        attrs: dict[str, Any] = {}
        relief = open_dem(dem, units, attrs)
        summary = summarise(relief)
        if summary.voids == relief.dem.size:
            raise InputError("The DEM holds nothing but voids. Check the file, and its code for missing values.")
        return cls(relief if bbox is None else _cropped(relief, bbox), summary, distance, store, attrs)

    def downscale(self, dataset: xr.Dataset, solar_constant: float) -> xr.Dataset:
        """A canonical dataset on the DEM's grid, with notes on the DEM."""
        result = downscale(dataset, self.relief, solar_constant)
        if doubts := self.attrs.get("gridsolar_warnings"):
            result.attrs["gridsolar_warnings"] = f"{result.attrs.get('gridsolar_warnings', '')}\n{doubts}".strip()
        (_, voids, lowest, highest), (low, high) = self.summary, VARIABLES["elevation"].bounds
        if voids:
            count = "1 void" if voids == 1 else f"{voids:,} voids"
            note(result.attrs, f"The DEM has {count}, such as sea. Voids get no values, and cast no shadow.")
        if lowest < low or highest > high:
            doubt(
                result.attrs,
                f"The DEM runs from {lowest:g} to {highest:g} m, and is used as it is. "
                "Check its units (--dem-units) and its code for voids, and that it shows no sea floor.",
            )
        if (spacing := self.relief.frame.spacing.min()) > _COARSE:
            note(result.attrs, f"The DEM's cells are {spacing / 1000:.1f} km wide, which smooths slopes and shadows.")
        return result

    @cached_property
    def horizon(self) -> xr.DataArray:
        if self.store is None:
            return self.relief.horizons(self.distance)
        path = Path(self.store).expanduser()
        if not path.exists():
            write_horizons(path, self.relief, self.summary.digest, self.distance)
        return read_horizons(path, self.relief, self.summary.digest, self.distance)

    @cached_property
    def slope(self) -> xr.DataArray:
        return self.relief.slope()

    @cached_property
    def aspect(self) -> xr.DataArray:
        return self.relief.aspect()

    @cached_property
    def sky_view(self) -> xr.DataArray:
        return self.relief.sky_view(self.horizon, self.slope, self.aspect.fillna(0.0))


def _cropped(relief: Relief, bbox: Any) -> Relief:
    """The smallest window with all cells in a box, sought a band at a time."""
    (height, width), dims, options = relief.frame.shape, relief.frame.dims, ReadOptions.of({"bbox": bbox})
    kept, step = [], height if relief.frame.geographic else max(_BAND // width, 1)
    for first in range(0, height, step):
        place = positions(relief.within((slice(first, min(first + step, height)), slice(0, width))))
        with suppress(InputError):
            _, (rows, columns) = crop(Grid(dims, dims, place["lat"].values, place["lon"].values), options)
            kept += [(first + rows.min(), columns.min()), (first + rows.max(), columns.max())]
    if not kept:
        corners = relief.frame.positions(np.array([[0], [height - 1]]), np.array([0, width - 1]))
        raise InputError(
            "No cell lies in --bbox {:g},{:g},{:g},{:g}. The DEM has latitude {} and longitude {}.".format(
                *options.bbox or (), *(f"{np.nanmin(each):g} to {np.nanmax(each):g}" for each in corners)
            )
        )
    (top, left), (bottom, right) = np.min(kept, axis=0).tolist(), np.max(kept, axis=0).tolist()
    return relief.within((slice(top, bottom + 1), slice(left, right + 1)))
