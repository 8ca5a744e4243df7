"""Plots of a station's errors: a row of panels for each variable."""

import warnings
from calendar import month_abbr
from pathlib import Path

import matplotlib.style
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from gridsolar.atlas.drawing.saving import save_figure
from gridsolar.atlas.drawing.sheet import GREY, INK, STYLE
from gridsolar.atlas.maps import draw_map
from gridsolar.jobs.validate.report import Report
from gridsolar.variables import VARIABLES

__all__ = ["draw_errors"]

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")  # of the best models, whose errors are drawn in detail
_MOST_BARS = 15
_MOST_POINTS = 20_000
_AXES = {"month": "Month", "hour": "Hour of true solar time", "": "Summing period"}


def draw_errors(errors: Report | xr.Dataset, path: Path, dpi: int = 150) -> None:
    """A station's panels or, of error maps, the first variable's bias in the first group."""
    if isinstance(errors, Report):
        _draw_report(errors, path, dpi)
        return
    name = next(str(name) for name in errors if str(name).endswith("_bias"))
    first = {by: errors[by].values[0] for by in ("season", "month", "hour") if by in errors.dims}
    draw_map(errors, path, variable=name, select=first, dpi=dpi)


def _draw_report(report: Report, path: Path, dpi: int) -> None:
    panels = [by for by in _AXES if by in ("", *report.pairs.groupings)]
    with (
        matplotlib.style.context(["default", STYLE, {"axes.spines.top": False, "axes.spines.right": False}]),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((3.0 * (len(panels) + 1), 0.4 + 3.1 * len(report.variables)), dpi, layout="constrained")
        figure.suptitle(report.title, x=0.01, ha="left", size=12, weight="bold", wrap=True)
        rows = figure.subfigures(len(report.variables), squeeze=False)[:, 0]
        for name, row in zip(report.variables, rows, strict=True):
            _draw_variable(row, report, name, panels)
        save_figure(figure, path, report.title)


def _draw_variable(row: SubFigure, report: Report, name: str, panels: list[str]) -> None:
    overall, units = report.overall(name), report.pairs.units_of(name)
    first, *others = row.subplots(1, len(panels) + 1)
    quantity = VARIABLES[name].long_name
    row.suptitle(f"{quantity[0].upper()}{quantity[1:]}, per {report.pairs.step}", x=0.01, ha="left", size=10)
    if len(overall) > 1:
        _draw_ranking(first, overall[:_MOST_BARS], units)
    else:
        _draw_scatter(first, report, name)
    for axes, by in zip(others, panels, strict=True):
        rows = report.rows(name, by)
        for model, colour in zip(overall["model"], _COLOURS, strict=False):
            _draw_lines(axes, rows[rows["model"] == model], by, colour)
        axes.axhline(0.0, color=GREY, lw=0.5)
        axes.set(xlabel=_AXES[by], ylabel=f"Error, {units}" if by else "Error, % of the mean")
    keys = [Line2D([], [], color=INK, ls=style, label=label) for label, style in (("RMSE", "-"), ("Bias", "--"))]
    others[-1].legend(handles=keys, frameon=False)


def _draw_ranking(axes: Axes, overall: pd.DataFrame, units: str) -> None:
    colours = [*_COLOURS, *["#b8bec7"] * len(overall)][: len(overall)]
    bars = axes.barh(overall["model"], overall["rmse"], 0.7, color=colours)
    axes.bar_label(bars, fmt="%#.3g", padding=2, size=7.5)
    axes.invert_yaxis()
    axes.set(xlabel=f"RMSE, {units}", xlim=(0.0, 1.2 * overall["rmse"].max() or 1.0))


def _draw_scatter(axes: Axes, report: Report, name: str) -> None:
    """The handbook's Figure 3.2: the pairs, with their best-fit line and that of a perfect estimate."""
    y, x = (each.values[each.notnull().values] for each in report.pairs.sides(name))
    fit, ends = report.overall(name).iloc[0], np.array([0.0, 1.04 * max(x.max(), y.max()) or 1.0])
    every, few = -(-x.size // _MOST_POINTS), x.size < 400
    axes.scatter(
        x[::every], y[::every], 14 if few else 3, _COLOURS[0], alpha=0.8 if few else 0.25, lw=0, rasterized=True
    )
    axes.plot(ends, ends, color=GREY, lw=0.7, label="1:1")
    if np.isfinite(fit["correlation"]):
        label = f"Best fit, r = {fit['correlation']:.3f}"
        axes.plot(ends, fit["intercept"] + fit["slope"] * ends, color=_COLOURS[1], lw=1.0, label=label)
    units = report.pairs.units_of(name)
    axes.set(xlim=ends, ylim=ends, xlabel=f"Reference, {units}", ylabel=f"Result, {units}")
    axes.legend(frameon=False, loc="upper left")


def _draw_lines(axes: Axes, rows: pd.DataFrame, by: str, colour: str) -> None:
    """Sums over periods of different lengths are comparable only as shares of their means."""
    if by:
        numbers = rows["group"].astype(int)
        rows = rows.set_index(numbers).reindex(range(numbers.min(), numbers.max() + 1))  # so that gaps show
    places = rows.index + 0.5 * (by == "hour") if by else rows["period"]
    for statistic, style in (("rmse", "-"), ("bias", "--")):
        axes.plot(
            places, rows[statistic if by else f"relative_{statistic}"], style, color=colour, lw=1.1, marker=".", ms=4
        )
    if by == "month":
        axes.set_xticks(range(1, 13), [name[0] for name in month_abbr[1:]])
    elif by == "hour":
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 3, 6]))
