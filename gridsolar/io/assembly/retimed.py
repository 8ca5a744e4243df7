"""Times that tools leave behind, as the periods that they stand for."""

from dataclasses import replace
from typing import Any

import numpy as np

from gridsolar.errors import doubt, note
from gridsolar.io.meaning.cdo import whole_periods
from gridsolar.io.meaning.timing import lie_within
from gridsolar.io.meaning.zones import to_local_midnight
from gridsolar.io.options import ReadOptions
from gridsolar.io.series import Series
from gridsolar.sun.calendars import DAY, HOUR

__all__ = ["retimed"]


def retimed(series: Series, options: ReadOptions, attrs: dict[str, Any]) -> Series:
    if series.timeless or series.origins is not None:
        return series
    if series.bounds is None:
        if _on_sundays(series) and not (options.stamp or "stamp" in series.first.source.stated):
            doubt(
                attrs,
                "Each week is read as beginning on the Sunday of its stamp, but pandas and xarray stamp a week with "
                "the Sunday that ends it. If they made these, give --stamp end, and otherwise --stamp start.",
            )
        own = options.timezone or series.first.source.noted  # tables see to their own dates
        return series if own else _on_local_dates(series, attrs)
    bounds = whole_periods(series)
    if bounds is None or not lie_within(series.stamps, bounds + np.array([-HOUR, HOUR])):
        return series
    note(attrs, "The time bounds reach only from each period's first stamp to its last, and are taken as the whole.")
    lengths = np.diff(bounds)[:, 0]
    kept = (lengths >= DAY) | (lengths.max() < DAY)
    if not kept.all():
        note(attrs, "A part of a day at the start or the end of the record is left out.")
    stamps, blocks = np.clip(series.stamps, *bounds.T)[kept], (series.blocks[0][kept], *series.blocks[1:])
    return replace(
        series, steps=series.steps[kept], stamps=stamps, bounds=bounds[kept], void=series.void[kept], blocks=blocks
    )


def _on_sundays(series: Series) -> bool:
    weeks = (series.stamps - 3 * DAY) % (7 * DAY) == 0  # 1970 began on a Thursday
    return bool(series.calendar.native and weeks.all() and (np.diff(series.stamps) == 7 * DAY).any())


def _on_local_dates(series: Series, attrs: dict[str, Any]) -> Series:
    """Days or months that are stamped at local midnight in UTC."""
    early = to_local_midnight(series.stamps, series.first.grid.lon)
    if not early.any() or (series.product.restart and (early == HOUR).all()):  # ERA5-Land's total at the last hour
        return series
    # A record that begins with a month's first day, or a year's first month, is stamped late in its own periods.
    _, (month,), (day,) = series.calendar.dates(series.stamps[:1])
    monthly = np.diff(series.stamps).min(initial=365 * DAY) > 27 * DAY
    if np.ptp(early) == 0 and (day == 1 or (month == 1 and monthly)):  # but only local clocks have summer time
        return series
    note(attrs, "The times are local midnights in UTC, and stand for the local dates. If not, give --timezone UTC.")
    return replace(series, stamps=series.stamps + early)
