"""The picture of a merge: where its stations are, and their errors before and after."""

import warnings
from pathlib import Path

import matplotlib.style
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.stats import norm

from gridsolar.atlas.drawing.saving import save_figure
from gridsolar.atlas.drawing.sheet import GREY, INK, STYLE
from gridsolar.io.shapes.countries import countries
from gridsolar.jobs.merge.report import Report, mean, rms
from gridsolar.sphere import mean_longitude

__all__ = ["draw_merge"]

_COLOURS = {"before": "#d55e00", "after": "#0072b2"}
_UNITS = "W m⁻²"
_NAMED = 12  # dropped stations on the map


def draw_merge(report: Report, path: Path, dpi: int = 150) -> None:
    plain = {"axes.spines.top": False, "axes.spines.right": False, "text.parse_math": False, "axes.titlesize": 10}
    with matplotlib.style.context(["default", STYLE, plain, {"axes.titlelocation": "left"}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((11.5, 7.0), dpi, layout="constrained")
        figure.suptitle(report.title, x=0.01, ha="left", size=13, weight="bold")
        axes = figure.subplot_mosaic([["before", "after", "stations"], ["periods", "months", "scores"]])
        _draw_maps(axes["before"], axes["after"], report)
        _draw_stations(axes["stations"], report)
        _draw_periods(axes["periods"], report)
        _draw_months(axes["months"], report)
        _draw_scores(axes["scores"], report)
        save_figure(figure, path, report.title)


def _draw_maps(before: Axes, after: Axes, report: Report) -> None:
    table = report.table[~report.table["fault"].isin(["outside", "unreadable"])]
    middle = mean_longitude(table["lon"].to_numpy())
    table = table.assign(lon=middle + (table["lon"] - middle + 180) % 360 - 180)
    used, dropped = table[table["used"]], table[~table["used"]]
    limit = max(np.quantile(abs(used[["bias_before", "bias_after"]].fillna(0)).max(axis=1), 0.95), 0.1)
    borders = [shapely.get_coordinates(line) for each in countries() for line in shapely.get_parts(each.shape.boundary)]
    if abs(table["lon"]).max() > 170:  # the map may reach across 180°
        borders += [line + np.array([np.copysign(360, middle), 0]) for line in borders]
    margin = max(0.1 * np.ptp(table["lat"]), 0.05 * np.ptp(table["lon"]), 0.3)
    for axes, when in ((before, "before"), (after, "after")):
        axes.add_collection(LineCollection(borders, colors=GREY, linewidths=0.5), autolim=False)
        size = float(np.clip(3000 / len(used), 10, 70))
        shades = {"c": used[f"bias_{when}"], "cmap": "RdBu_r", "vmin": -limit, "vmax": limit}
        dots = axes.scatter(used["lon"], used["lat"], size, edgecolors=INK, linewidths=0.4, zorder=3, **shades)
        axes.scatter(dropped["lon"], dropped["lat"], size / 2 + 3, INK, marker="x", linewidths=0.7, zorder=4)
        axes.set(xlim=(table["lon"].min() - 2 * margin, table["lon"].max() + 2 * margin))
        axes.set(ylim=(table["lat"].min() - margin, table["lat"].max() + margin))
        axes.set_aspect(1 / max(np.cos(np.radians(table["lat"].mean())), 0.2), anchor="NW")
        axes.set(title=f"Bias {when}" + (", × dropped" if len(dropped) and when == "before" else ""))
        axes.xaxis.set_major_formatter(lambda lon, _: f"{180 - (180 - lon) % 360:g}°".replace("-", "−"))
        axes.yaxis.set_major_formatter("{x:g}°")
        axes.locator_params("x", nbins=5)
    for name, row in dropped.iterrows() if len(dropped) <= _NAMED else ():
        before.annotate(str(name)[:20], (row["lon"], row["lat"]), (4, 3), textcoords="offset points", size=7)
    after.figure.colorbar(
        dots, ax=[before, after], label=f"Grid less station, {_UNITS}", shrink=0.85, extend="both", panchor=False
    )


def _draw_stations(axes: Axes, report: Report) -> None:
    before, after = (rms(each, 0) for each in report.errors[report.step])
    top = 1.08 * np.nanmax([*before, *after, 0.1])
    axes.plot([0, top], [0, top], color=GREY, linewidth=0.8)
    axes.scatter(before, after, 16, _COLOURS["after"], alpha=0.7, linewidths=0)
    axes.set(xlim=(0, top), ylim=(0, top), xlabel=f"Before, {_UNITS}", ylabel=f"After, {_UNITS}")
    axes.set_title(f"RMSE per {report.step}: lower at {(after < before).sum():,} of {len(after):,}")


def _draw_periods(axes: Axes, report: Report) -> None:
    places = np.arange(len(report.errors))
    for shift, (when, colour) in zip((-0.2, 0.2), _COLOURS.items(), strict=True):
        sizes = [rms(getattr(each, when)) for each in report.errors.values()]
        axes.bar_label(axes.bar(places + shift, sizes, 0.38, color=colour, label=when.capitalize()), fmt="%.1f", size=8)
    axes.set_xticks(places, [span.capitalize() for span in report.errors])
    axes.set(title="RMSE by summing period", ylabel=_UNITS)
    axes.margins(y=0.2)  # room for the legend
    axes.legend(frameon=False, loc="upper right", ncols=2)


def _draw_months(axes: Axes, report: Report) -> None:
    periods = report.correction.pairs.periods
    months, numbers = periods.calendar.dates(periods.middle)[1], np.arange(1, 13)
    axes.axhline(0, color=GREY, linewidth=0.8)
    for when, errors in report.errors[report.step]._asdict().items():
        for measure, style, title in ((rms, "o-", "RMSE"), (mean, "o--", "Bias")):
            sizes = [measure(errors[months == month]) for month in numbers]
            axes.plot(
                numbers, sizes, style, color=_COLOURS[when], markersize=3, label=title if when == "after" else None
            )
    axes.set_xticks(numbers, [*"JFMAMJJASOND"])
    axes.set(title=f"Errors per {report.step} through the year", ylabel=_UNITS)
    axes.legend(frameon=False)


def _draw_scores(axes: Axes, report: Report) -> None:
    scores, along = report.scores, np.linspace(-4, 4, 161)
    if not scores.size:
        axes.set_axis_off()
        return
    edges = np.linspace(-4, 4, 8 * (5 if scores.size > 1000 else 2) + 1)
    axes.axvspan(-1, 1, color=GREY, alpha=0.15, linewidth=0)
    axes.stairs(
        np.histogram(scores, edges)[0] / scores.size / np.diff(edges), edges, fill=True, color=_COLOURS["after"]
    )
    axes.plot(along, norm.pdf(along), color=INK, linewidth=0.8, label="Normal")
    axes.set(title=f"{(abs(scores) <= 1).mean():.0%} are within the stated standard error", yticks=[])
    axes.set(xlabel="Error in standard errors")
    axes.spines["left"].set_visible(False)
    axes.legend(frameon=False)
