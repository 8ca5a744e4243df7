"""Cloud-optimised GeoTIFFs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolar.atlas.content.layers import Layer
from gridsolar.atlas.content.periods import Period
from gridsolar.atlas.space.raster import Raster
from gridsolar.errors import require

__all__ = ["gdal", "write_geotiff"]


def gdal() -> Any:
    return require("rasterio", "gis", "Writing GeoTIFF")


def write_geotiff(
    path: Path, raster: Raster, layer: Layer, periods: Sequence[Period], values: NDArray[Any], tags: Mapping[str, str]
) -> None:
    """A float32 band for each period, with NaN for no data."""
    rasterio = gdal()
    (rows, columns), (width, height) = raster.cells.shape, raster.size
    with rasterio.open(
        path,
        "w",
        driver="COG",
        width=columns,
        height=rows,
        count=len(periods),
        dtype="float32",
        nodata=np.nan,
        crs=raster.projection.crs.to_wkt(),
        transform=rasterio.Affine(width, 0.0, raster.bounds[0], 0.0, -height, raster.bounds[3]),
        compress="deflate",
        level=3,
        predictor="yes",
        bigtiff="if_safer",
        # The mean of two bearings either side of north is not south.
        overview_resampling="nearest" if layer.is_bearing else "average",
    ) as file:
        for band, (period, each) in enumerate(zip(periods, values, strict=True), 1):
            file.write(raster.paint(each), band)
            file.set_band_description(band, layer.when(period) or layer.title)
            file.set_band_unit(band, layer.units)
        description = " · ".join(filter(None, (layer.title, layer.caption(""))))
        file.update_tags(TIFFTAG_IMAGEDESCRIPTION=description, **{key: text for key, text in tags.items() if text})
