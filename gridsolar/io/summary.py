"""An account, for people, of how an input was understood."""

import numpy as np
import xarray as xr

from gridsolar.io.meaning.names import SURFACE
from gridsolar.io.meaning.times import show_length, show_time
from gridsolar.io.meaning.timing import usual_step
from gridsolar.io.reader import missing_radiation
from gridsolar.sun.calendars import Calendar

__all__ = ["summary"]


def summary(dataset: xr.Dataset) -> list[tuple[str, str]]:
    """Headings and lines for a dataset that comes straight from the reader."""
    found, sources = dataset.encoding["found"], dataset.encoding["sources"] or ["a dataset in memory"]
    lines = [("Input", sources[0] if len(sources) == 1 else f"{len(sources)} files, {sources[0]} to {sources[-1]}")]
    lines += [("Product", found["product"]), ("Credit", dataset.attrs.get("source", "")[:200])]
    cells = {*dataset["lat"].dims, *dataset["lon"].dims, "time", "bnds"}
    layout = "regular" if dataset["lat"].dims == ("lat",) else f"along {', '.join(map(str, dataset['lat'].dims))}"
    further = "".join(f"; {size} along {dim}" for dim, size in dataset.sizes.items() if dim not in cells)
    lines.append(("Grid", f"{found['grid']} ({layout}){further}"))
    if "time" in dataset.dims:
        lines += _time(dataset)
    lines += [("Values", found.get("values", "")), ("Clock", found.get("clock", "")), ("Level", found.get("level", ""))]
    lines += [("Variables", f"{name} from {origin}") for name, origin in found["origins"].items()]
    lines += [("Assumed", text) for text in dataset.attrs.get("gridsolar_notes", "").splitlines()]
    doubts = dataset.attrs.get("gridsolar_warnings", "").splitlines()
    if dataset.data_vars.keys().isdisjoint(SURFACE):
        doubts.append(missing_radiation(dataset).args[0])
    lines += [("Doubts", text) for text in doubts or ["none"]]
    return [(heading, text) for heading, text in lines if text]


def _time(dataset: xr.Dataset) -> list[tuple[str, str]]:
    calendar = Calendar.of(dataset["time"].values)
    start, end = calendar.seconds(dataset["time_bnds"].values).T
    step = usual_step(calendar.seconds(dataset["time"].values))
    text = f"{start.size:,} step{'s' * (start.size > 1)}{f', {show_length(step)} apart' if step else ''}"
    text += f", {show_time(start[0], calendar)} to {show_time(end[-1], calendar)} UTC"
    text += "" if calendar.native else f", {calendar.name} calendar"
    text += ", a climatology" * bool(dataset.attrs.get("gridsolar_climatology"))
    usual = 1.5 * step if isinstance(step, int) and (start == end).all() else 0
    gaps = np.flatnonzero(start[1:] - end[:-1] > usual)
    if not gaps.size:
        return [("Time", text)]
    longest = gaps[(start[gaps + 1] - end[gaps]).argmax()]
    span = f"{show_time(end[longest], calendar)} to {show_time(start[longest + 1], calendar)}"
    return [("Time", text), ("Gaps", f"{gaps.size:,}, the longest from {span}")]
