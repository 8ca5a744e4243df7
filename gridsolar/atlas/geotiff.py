"""Cloud-optimised GeoTIFFs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gridsolar.atlas.content.layers import Stack, joined_by_dots
from gridsolar.atlas.space.raster import Raster
from gridsolar.errors import require

__all__ = ["gdal", "write_geotiff"]


def gdal() -> Any:
    return require("rasterio", "gis", "Writing GeoTIFF")


def write_geotiff(
    path: Path, raster: Raster, stack: Stack, indices: Sequence[int], tags: Mapping[str, str], workers: int = 1
) -> None:
    """A float32 band for each of some periods, with NaN for no data."""
    rasterio, layer, draft = gdal(), stack.layer, path.with_suffix(".draft")
    (rows, columns), (width, height) = raster.cells.shape, raster.size
    # GDAL's own COG writer would hold all the bands in memory, but it copies a plain file a tile at a time.
    with rasterio.Env(GDAL_CACHEMAX=32 * 2**20, GDAL_PAM_ENABLED=False):
        with rasterio.open(
            draft,
            "w",
            driver="GTiff",
            width=columns,
            height=rows,
            count=len(indices),
            dtype="float32",
            nodata=np.nan,
            crs=raster.projection.crs.to_wkt(),
            transform=rasterio.Affine(width, 0.0, raster.bounds[0], 0.0, -height, raster.bounds[3]),
            tiled=True,
            interleave="band",
            bigtiff="if_safer",
        ) as file:
            for band, index in enumerate(indices, 1):
                file.write(raster.paint(stack.rows[index]), band)
                file.set_band_description(band, layer.when(stack.periods[index]) or layer.title)
                file.set_band_unit(band, layer.units)
            tags = {"TIFFTAG_IMAGEDESCRIPTION": joined_by_dots(layer.title, layer.caption("")), **tags}
            file.update_tags(**{key: text for key, text in tags.items() if text})
        require("rasterio.shutil", "gis", "Writing GeoTIFF").copy(
            draft,
            path,
            driver="COG",
            compress="deflate",
            level=3,
            predictor="yes",
            bigtiff="if_safer",
            num_threads=workers,
            # The mean of two bearings either side of north is not south.
            overview_resampling="nearest" if layer.is_bearing else "average",
        )
    draft.unlink()
