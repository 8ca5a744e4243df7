"""GeoTIFF climatologies: twelve bands, twelve files, or one map."""

import re
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.errors import InputError, note, require
from gridsolar.io.arrays import Piece, spread
from gridsolar.io.files.stored import QUANTITY, Source, Stored, from_xarray, unreadable
from gridsolar.io.meaning.names import quantity_named
from gridsolar.io.meaning.times import MONTHS
from gridsolar.io.meaning.units import parse_unit
from gridsolar.io.options import ReadOptions
from gridsolar.variables import VARIABLES

__all__ = ["open_geotiff"]


@dataclass(frozen=True)
class _Bands:
    path: str

    def __getitem__(self, key: tuple[slice, ...]) -> Any:
        import rasterio

        with rasterio.open(self.path) as raster:
            bands, rows, columns = (
                range(size)[each] for size, each in zip((raster.count, *raster.shape), key, strict=True)
            )
            across = (columns.start, columns[-1] + 1)
            spans = [(rows.start, rows[-1] + 1)] if rows.step < 16 else [(row, row + 1) for row in rows]
            parts = [raster.read([band + 1 for band in bands], window=(span, across)) for span in spans]
        return np.concatenate([part[:, :: rows.step, :: columns.step] for part in parts], axis=1)


def open_geotiff(path: Path, label: str, options: ReadOptions) -> Source:
    rasterio = require("rasterio", "gis", "Reading GeoTIFF")
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path) as raster:
            shape, crs, transform = (raster.count, *raster.shape), raster.crs, raster.transform
            tags = {key.lower(): value for key, value in (raster.tags() | raster.tags(1)).items()}
            attrs = {"scale_factor": raster.scales[0], "add_offset": raster.offsets[0], "grid_mapping": "crs"}
            attrs |= {"units": raster.units[0] or tags.get("units", ""), "long_name": tags.get("long_name", "")}
            attrs |= {} if raster.nodata is None else {"_FillValue": raster.nodata}
            dtype, block, description = np.dtype(raster.dtypes[0]), raster.block_shapes[0], raster.descriptions[0]
            alike = len({*zip(raster.scales, raster.offsets, strict=True)}) == 1
    except rasterio.errors.RasterioError as error:
        raise unreadable(label, error) from None
    if crs is None or transform.b or transform.d:
        raise InputError(f"{label} has no coordinate system, or is rotated. Convert it with gdalwarp.")
    if shape[0] not in (1, 12, 13) or not alike:
        raise InputError(f"{label} has {shape[0]} bands. A GeoTIFF needs one, or one for each month, all scaled alike.")

    x, y = (
        transform.c + transform.a * (np.arange(shape[2]) + 0.5),
        transform.f + transform.e * (np.arange(shape[1]) + 0.5),
    )
    coords: dict[str, Any] = {"lat": y, "lon": x}
    if not crs.is_geographic:
        import pyproj

        coords = {"crs": ((), 0, pyproj.CRS.from_wkt(crs.to_wkt()).to_cf())}
        for axis, values in (("y", y), ("x", x)):
            coords[axis] = (axis, values, {"standard_name": f"projection_{axis}_coordinate", "units": crs.linear_units})
    month = _month(path) if shape[0] == 1 else None
    band = "month" if shape[0] > 1 or month else "layer"
    source = from_xarray(xr.Dataset(coords=coords | ({"month": [month]} if month else {})), label)
    dims = (band, "lat", "lon") if crs.is_geographic else (band, "y", "x")
    stored = Stored(dims, shape, dtype, attrs, _Bands(str(path.absolute())), (1, *block))
    words = [word for word in re.findall(r"[a-z]+", f"{description or ''} {path.stem}".lower()) if word != "global"]
    words.sort(key=lambda word: word not in VARIABLES)
    name = next(iter([*options.var.values(), *filter(quantity_named, words)]), "band")
    if name == "band" and band == "month" and parse_unit(attrs["units"] or "1", "kt") and _are_fractions(stored):
        attrs[QUANTITY] = "kt"
        note(tags, "Monthly bands between 0 and 1 without a name are read as the clearness index.")
    return replace(source, variables=source.variables | {name: stored}, attrs=tags, noted=True)


def _are_fractions(stored: Stored) -> bool:
    key = tuple(spread(size, 12) for size in stored.shape)
    values = Piece.of("the GeoTIFF", stored, (0, 1, 2)).read(key)
    return bool(0 < np.nanmax(values, initial=0) <= 1)


def _month(path: Path) -> int | None:
    """The month of a file named like kt_03.tif or kt_mar.tif, if files for the other months lie beside it."""
    for labels in ([f"{month:02}" for month in range(1, 13)], [str(month) for month in range(1, 13)], MONTHS):
        found = re.fullmatch(rf"(.*[_ -])({'|'.join(labels)})", path.stem.lower())
        if found:
            beside = {each.stem.lower() for each in path.parent.glob(f"*{path.suffix}")}
            if all(found[1] + each in beside for each in labels):
                return labels.index(found[2]) + 1
    return None
