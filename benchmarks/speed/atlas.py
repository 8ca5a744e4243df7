"""How long an atlas takes to make, how much memory it takes, and how quickly its page answers."""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

import dask.array
import numpy as np
import xarray as xr

import gridsolar as gs
from benchmarks.report import DATA, best_times, table
from benchmarks.speed._cost import cost
from gridsolar.atlas import build

# Without these, Chromium calls its maker's servers.
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

# Does something as a reader would, and gives the milliseconds until the next frame has been drawn.
_TIMER = """async ([action, turn]) => {
  const choose = (id, index) => {
    const menu = document.getElementById(id);
    menu.selectedIndex = index % menu.length;
    return menu.onchange();
  };
  const press = (key) => document.getElementById("map").dispatchEvent(new KeyboardEvent("keydown", { key }));
  const start = performance.now();
  await {
    layer: () => choose("layer", turn + 1),
    month: () => choose("period", turn + 1),
    zoom: () => press(turn % 2 ? "-" : "+"),
    pick: () => explorer.pick(Math.floor(((turn + 0.5) * explorer.grid.count) / 5)),
  }[action]();
  await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
  return performance.now() - start;
}"""
_LIMIT = "800MB"
_ACTIONS = {"layer": "Load another layer", "month": "Change the month", "zoom": "Zoom", "pick": "Report on a site"}


def _responses(index: Path, slowdown: int) -> list[float]:
    """Milliseconds to open the page, and the median of five for each action."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(offline=True, viewport={"width": 1366, "height": 860})
        page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": slowdown})
        start = time.perf_counter()
        page.goto(index.as_uri())
        page.wait_for_selector("#frame[aria-busy=false]")
        times = [1000 * (time.perf_counter() - start)]
        return times + [statistics.median(page.evaluate(_TIMER, [key, turn]) for turn in range(5)) for key in _ACTIONS]


def _plain_plots(result: xr.Dataset, folder: Path) -> None:
    import matplotlib.pyplot as plt

    for variable in result.data_vars.values():
        months = variable.squeeze(drop=True)
        months.sum("time").plot.imshow(figsize=(8, 8))
        plt.savefig(folder / "year.png", dpi=200)
        months.plot.imshow(col="time", col_wrap=4, size=2)
        plt.savefig(folder / "months.png", dpi=200)
        plt.close("all")


def _memory(folder: Path, years: int, side: int, limit: str = _LIMIT) -> list[str]:
    """The peak memory of both commands on a stored result."""
    edges = xr.date_range("2001", periods=12 * years + 1, freq="MS").values
    lat, lon = np.linspace(45.0, 55.0, side), np.linspace(2.0, 18.0, side)
    field = (np.sin(3 * lat)[:, None] * np.cos(2 * lon) + 3).astype("f4")
    values = dask.array.arange(12 * years, dtype="f4", chunks=1)[:, None, None] % 12 + 30 * field
    ghi = xr.Variable(("time", "lat", "lon"), values, {"units": "kWh m-2", "cell_methods": "time: sum"})
    times = {"time": edges[:-1], "time_bnds": (("time", "bnds"), np.stack([edges[:-1], edges[1:]], axis=1))}
    result = xr.Dataset({"ghi": ghi}, {"lat": lat, "lon": lon, **times})
    result.to_netcdf(folder / "result.nc", encoding={"ghi": {"chunksizes": (1, side, side)}})
    program = (sys.executable, "-m", "gridsolar")
    peaks = [
        cost(folder, *program, command, folder / "result.nc", "-o", folder / output, "--memory", limit, "--overwrite")
        for command, output in (("map", "map.png"), ("atlas", "large"))
    ]
    return [str(years), f"{side * side:,}", f"{ghi.nbytes / 1e6:.0f}", *(f"{each.megabytes:.0f}" for each in peaks)]


def section() -> str:
    result = gs.irradiation(DATA / "sarah/sarah3_monthly_2024_europe_crop.nc", variables="gti,ghi,dni").compute()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / "atlas"
        jobs = {"ours": lambda: build(result, folder, overwrite=True), "peer": lambda: _plain_plots(result, Path(name))}
        seconds = best_times(jobs, repeats=1)
        megabytes = max(path.stat().st_size for path in (folder / "data").iterdir()) / 1e6
        fast, slow = (_responses(folder / "index.html", slowdown) for slowdown in (1, 4))
        peaks = [_memory(Path(name), years, side) for years, side in ((3, 400), (30, 400), (3, 1265))]
    rows = zip(["Open the page", *_ACTIONS.values()], map(round, fast), map(round, slow), strict=True)
    return f"""## The atlas and its page

The SARAH-3 year for Europe: 320 × 560 cells, twelve months and {len(result.data_vars)} layers, in memory. The \
whole atlas takes {seconds["ours"]:.1f} s, which is {seconds["ours"] / seconds["peer"]:.1f} times what \
xarray's `plot.imshow` takes for just a map and a panel of each layer.

The page is opened from disk in headless Chromium without a GPU. It loads at most {megabytes:.1f} MB for a layer. Each \
action is timed until the next frame is drawn, as the median of five. A processor slowed fourfold stands for a phone.

{table(["Action", "ms", "ms, slowed fourfold"], rows)}

With `--memory {_LIMIT}`, on a monthly result, and at ten times its years and its cells:

{table(["Years", "Cells", "Result, MB", "Peak of `map`, MB", "Peak of `atlas`, MB"], peaks)}
"""
