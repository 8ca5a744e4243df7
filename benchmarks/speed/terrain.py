"""A month on the Davos DEM beside GRASS r.sun, and the memory that ten times the cells take."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import psutil
import rasterio
import xarray as xr

from benchmarks.report import DATA, table
from benchmarks.speed._cost import Cost, cost, our_cost

DEM = DATA / "dem" / "srtm_davos_projected.tif"
ERA5 = DATA / "era5" / "era5_oldcds_hourly_202001_davos_ssrd_tisr.nc"
BUDGET = "1GB"
CORES = psutil.cpu_count() or 1

_GRASS = """set -e
r.in.gdal -o input="$1" output=dem
g.region raster=dem
r.slope.aspect -e elevation=dem slope=slope aspect=aspect
for day in $(seq "$3"); do
    r.sun elevation=dem slope=slope aspect=aspect day=$day step=1 linke_value=3 solar_constant=1361 nprocs="$4" \\
        beam_rad=beam$day
done
r.series input=$(seq -s, -f beam%g "$3") output=beam method=sum
r.out.gdal -c input=beam output="$2"
"""


def _finer(target: Path, times: float) -> int:
    """Write the same landscape with more cells, and tell how many."""
    with rasterio.open(DEM) as source:
        rows, columns = (int(np.ceil(size * np.sqrt(times))) for size in source.shape)
        heights = source.read(
            1, out_shape=(rows, columns), out_dtype="float32", resampling=rasterio.enums.Resampling.cubic
        )
        place = source.transform * rasterio.Affine.scale(source.width / columns, source.height / rows)
        with rasterio.open(target, "w", "GTiff", columns, rows, 1, source.crs, place, "float32") as finer:
            finer.write(heights, 1)
    return rows * columns


def section(days: int = 31, times: float = 10) -> str:
    if not shutil.which("grass"):
        raise SystemExit("This benchmark needs GRASS. On Debian: apt install grass-core")
    dates = ("--start", "2020-01-01", "--end", f"2020-01-{days:02}", "--per", "total")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        script = ("bash", "-c", _GRASS, "month", DEM, folder / "grass.tif", days, CORES)
        grass = cost(folder, "grass", "--tmp-location", DEM, "--exec", *script)
        clear = our_cost(
            folder, "clearsky", "--dem", DEM, *dates, "--clearsky", "esra", "--linke", 3, "--variables", "gti_beam"
        )
        with rasterio.open(folder / "grass.tif") as raster, xr.open_dataset(folder / "ours.nc") as result:
            theirs, ours = raster.read(1) / 1000, result["gti_beam"].values[0, 0]
        real = our_cost(folder, "run", ERA5, "--dem", DEM, *dates, "--memory", BUDGET)
        cells = _finer(folder / "finer.tif", times)
        large = our_cost(folder, "run", ERA5, "--dem", folder / "finer.tif", *dates, "--memory", BUDGET, repeats=1)

    def row(title: str, count: int, spent: Cost) -> list[str]:
        speed = f"{grass.seconds / spent.seconds:.1f}" if count == ours.size else ""
        return [title, f"{count:,}", f"{spent.seconds:.1f}", speed, f"{spent.megabytes:.0f}"]

    rows = [
        row("GRASS r.sun, clear-sky beam", ours.size, grass),
        row("`gridsolar clearsky`, clear-sky beam", ours.size, clear),
        row(f"`gridsolar run` on ERA5, the six default variables, `--memory {BUDGET}`", ours.size, real),
        row("The same on a finer DEM", cells, large),
    ]
    return f"""## Terrain

The first {days} days of January, in hourly steps, on the slopes of the 30 m SRTM DEM of Davos. Each time is that of a
whole command on {CORES} cores, from the GeoTIFF to the written map, so it includes start-up, slopes and horizons. r.sun
runs once for each day and traces its own shadows. Both use ESRA's clear sky with a Linke turbidity of 3.

{table(["Command", "Cells", "Seconds", "Times faster", "Peak MB"], rows)}

The beam sums average {ours.mean():.2f} kWh m⁻² here and {theirs.mean():.2f} in r.sun, a difference of
{ours.mean() / theirs.mean() - 1:+.1%}. Cell by cell, the mean absolute difference is
{abs(ours - theirs).mean() / theirs.mean():.1%} of the mean. r.sun takes each hour as all sun or all shadow.
"""
