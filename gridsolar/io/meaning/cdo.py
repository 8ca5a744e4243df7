"""What CDO has done to a file. It keeps the names, the units and often the cell methods, so only the history tells."""

import re

import numpy as np

from gridsolar.io.series import Series
from gridsolar.sun.calendars import DAY, HOUR, Seconds

__all__ = ["averaged", "spoiled", "whole_periods"]

_PERIOD = r"(?:[dy]?hour|y?day|y?mon|y?seas|year(?:mon)?|tim(?:sel)?|run)"
_GATHERED = rf"{_PERIOD}(?:mean|avg|sum)"
_SLIVER = 90  # seconds


def _operator(series: Series, pattern: str, latest: bool = False) -> re.Match[str] | None:
    """An operator in the history, or in its `latest` command, which CDO puts first."""
    histories = (str(text) for key, text in series.first.source.attrs.items() if key.lower() == "history")
    lines = [line for text in histories for line in text.splitlines()[: 1 if latest else None]]
    commands = " ".join(line.partition("cdo ")[2] for line in lines)
    return re.search(rf"(?<![^\s-])(?:{pattern})(?![^\s,])", commands)


def averaged(series: Series) -> bool:
    """Whether its steps were averaged, and never added up."""
    return bool(_operator(series, rf"{_PERIOD}(?:mean|avg)") and not _operator(series, rf"{_PERIOD}sum|mulc?"))


def spoiled(series: Series, running: bool) -> list[str]:
    """Doubts about radiation that CDO may have made into something else. It may have been of `running` totals."""
    name, grid, doubts = series.name, series.first.grid, []
    extreme = _operator(series, rf"{_PERIOD}(?:max|min|std1?|var1?|range|pctl)", latest=True)
    if extreme and not _operator(series, rf"merge|{_GATHERED}", latest=True) and not running:
        doubts.append(f"The history says that {name} comes from CDO's {extreme[0]}, but it is being used as a mean.")
    summed = _operator(series, r"(?:day|timsel)(?:mean|avg|sum)")
    if summed and running and not _operator(series, r"deltat|sub|sel(?:hour|time|ect)|daymax"):
        doubts.append(
            f"If {name} held ERA5-Land's totals, which run through the day, CDO's {summed[0]} has spoiled it. "
            "Give the hours themselves, or those at 00 UTC."
        )
    if (mean := _operator(series, r"fld(?:mean|avg)")) and not (grid.lat.any() or grid.lon.any()):
        doubts.append(
            f"CDO's {mean[0]} has put {name} at 0° N, 0° E, and the sun is placed there. "
            "Give it the area's middle with cdo remapnn,lon=LON_lat=LAT."
        )
    return doubts


def whole_periods(series: Series) -> Seconds | None:
    """Bounds that reach only from a period's first stamp to its last, made to meet. None for other bounds.

    CDO writes such bounds, as from 00:00 to 23:00 or from 1 to 31 January, where its input has none.
    """
    bounds = series.bounds
    assert bounds is not None
    gaps, length = bounds[1:, 0] - bounds[:-1, 1], np.median(np.diff(bounds))
    gap = int(np.sort(gaps)[gaps.size // 2]) if gaps.size else 0
    if gaps.size and (gap <= _SLIVER or gaps.min() < gap - 3 * DAY * (gap > DAY)):
        return None
    if not gaps.size or gap > DAY:
        return _whole_months(series, bounds, gaps) if length and _operator(series, _GATHERED) else None
    steps = _operator(series, r"timsel(?:mean|avg|sum),(\d+)")
    counted = steps and length == (int(steps[1]) - 1) * gap
    if length + gap < DAY:
        if not (counted or (length + gap == HOUR and _operator(series, r"hour(?:mean|avg|sum)"))):
            return None
        before = {"start": 0, "end": gap}.get(series.product.stamp or "", gap // 2)
        return np.asarray(bounds + np.array([-before, gap - before]))
    late = bounds[:, 0] % DAY
    if gap < DAY and not 0 <= late[0] <= gap:  # the record begins within a day
        late[0] = late[1]
    # Other hours were chosen, such as those of daylight.
    usual = gap == DAY or (np.abs(late[:, None] - [0, gap // 2, gap]).min(axis=1) <= _SLIVER).all()
    return np.asarray(bounds - late[:, None] + [0, gap]) if usual and (counted or gap <= length / 3) else None


def _whole_months(series: Series, bounds: Seconds, gaps: Seconds) -> Seconds | None:
    """Periods that were gathered from months, or a lone one, which has no gap to show its steps."""
    calendar = series.calendar
    edges = calendar.edges("month", bounds.min(), bounds.max() + 1)
    months = edges[np.searchsorted(edges, bounds, "right") + np.array([-1, 0])]
    if gaps.size:
        return months if 27 * DAY < gaps.min() <= gaps.max() <= 31 * DAY else None
    (start, end), (first, last) = bounds[0], months[0]
    _, numbers, days = calendar.dates(bounds[0])
    yearly = numbers.tolist() == [1, 12] and days[0] == days[1]
    if yearly or (start - first < DAY and last - end <= DAY and (start - end) % DAY == 0):
        return months
    if start % DAY <= 3 * HOUR and end % DAY >= 21 * HOUR and end - start >= 21 * HOUR:
        return np.asarray(bounds - bounds % DAY + [0, DAY])
    return None
