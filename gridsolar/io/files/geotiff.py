"""GeoTIFF, with all that GDAL says of its values: masks, codes for missing, scales, offsets and units."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from gridsolar.errors import InputError, require
from gridsolar.io.files.raster import Band, Raster, raster_source
from gridsolar.io.files.stored import Source, Stored, unreadable
from gridsolar.io.meaning.times import show_time, stamps_of
from gridsolar.io.options import ReadOptions

__all__ = ["open_geotiff"]


@dataclass(frozen=True)
class _Bands:
    """`numbers` are those of the bands that hold values. If `masked`, a mask or an alpha band marks the gaps."""

    path: str
    numbers: tuple[int, ...]
    scales: tuple[float, ...]
    offsets: tuple[float, ...]
    masked: bool

    def __getitem__(self, key: tuple[slice, ...]) -> Any:
        import rasterio

        numbers = list(self.numbers[key[0]])
        with rasterio.open(self.path) as raster:
            rows, columns = (range(size)[each] for size, each in zip(raster.shape, key[1:], strict=True))
            across = (columns.start, columns[-1] + 1)
            spans = [(rows.start, rows[-1] + 1)] if rows.step < 16 else [(row, row + 1) for row in rows]

            def gathered(read: Any, bands: list[int]) -> Any:
                return np.concatenate(
                    [read(bands, window=(span, across))[:, :: rows.step, :: columns.step] for span in spans], axis=1
                )

            values = gathered(raster.read, numbers)
            gaps = values == (np.nan if raster.nodata is None else np.array(raster.nodata).astype(values.dtype))
            if len(self.numbers) < raster.count:  # GDAL heeds an alpha band only in pictures
                gaps |= gathered(raster.read, [raster.count]) == 0
            if self.masked:
                gaps |= gathered(raster.read_masks, numbers) == 0
        scales, offsets = (np.array(each[key[0]], np.float32)[:, None, None] for each in (self.scales, self.offsets))
        with np.errstate(over="ignore"):
            return np.where(gaps, np.float32(np.nan), values.astype(np.float32) * scales + offsets)


def open_geotiff(path: Path, label: str, options: ReadOptions) -> Source:
    rasterio = require("rasterio", "gis", "Reading GeoTIFF")
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path) as file:
            raster = _described(file, str(path.absolute()), label)
    except (rasterio.errors.RasterioError, pyproj.exceptions.CRSError) as error:
        raise unreadable(label, error) from None
    return raster_source(raster, path, label, options)


def _stated_time(tags: dict[str, str]) -> str:
    """The time of a band that GDAL took from a NetCDF file, or "" if it has none."""
    dim = next((key[11:] for key in tags if key in ("netcdf_dim_time", "netcdf_dim_valid_time")), "")
    attrs = {key: tags[f"{dim}#{key}"] for key in ("units", "calendar") if f"{dim}#{key}" in tags}
    try:
        values = np.array([float(tags[f"netcdf_dim_{dim}"])])
        stamps, calendar = stamps_of(Stored((dim,), (1,), values.dtype, attrs, values))
        return show_time(stamps[0], calendar) if " since " in attrs["units"] else ""
    except (KeyError, ValueError, OverflowError):
        return ""


def _described(file: Any, path: str, label: str) -> Raster:
    transform, kinds = file.transform, [each.name for each in file.colorinterp]
    if file.crs is None or transform.b or transform.d:
        raise InputError(f"{label} has no coordinate system, or is rotated. Convert it with gdalwarp.")
    if "palette" in kinds or ("red" in kinds and file.count < 5):
        raise InputError(f"{label} is a coloured picture, not a map of values. Fetch the data layer instead.")
    numbers = file.indexes[: -1 if kinds[-1] == "alpha" and file.count > 1 else None]
    tags = [{key.lower(): value for key, value in (file.tags() | file.tags(band)).items()} for band in numbers]
    bands = [
        Band(_stated_time(own) or file.descriptions[at] or "", file.units[at] or own.get("units", own.get("unit", "")))
        for at, own in enumerate(tags)
    ]
    try:  # GDAL's own scale and offset, or those of a NetCDF file that were left among the tags
        scales, offsets = (
            tuple(
                float(own.get(tag, plain) if each == plain else each) for each, own in zip(stated, tags, strict=False)
            )
            for stated, tag, plain in ((file.scales, "scale_factor", 1), (file.offsets, "add_offset", 0))
        )
    except ValueError as error:
        raise unreadable(label, error) from None
    masked = any(flag.name == "per_dataset" for flag in file.mask_flag_enums[0])
    x = transform.c + transform.a * (np.arange(file.width) + 0.5)
    y = transform.f + transform.e * (np.arange(file.height) + 0.5)
    about = tags[0] | ({"license": tags[0]["tifftag_copyright"]} if "tifftag_copyright" in tags[0] else {})
    data = _Bands(path, numbers, scales, offsets, masked)
    return Raster(data, bands, x, y, pyproj.CRS.from_wkt(file.crs.to_wkt()), file.block_shapes[0], about)
