"""Times that tools leave behind, as the periods that they stand for."""

from dataclasses import replace
from typing import Any

import numpy as np

from gridsolar.errors import note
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
    if series.bounds is None:  # tables see to their own dates
        return series if options.timezone or series.first.source.noted else _on_local_dates(series, attrs)
    bounds = whole_periods(series)
    if bounds is None or not lie_within(series.stamps, bounds + np.array([-HOUR, HOUR])):
        return series
    note(attrs, "The time bounds reach only from each period's first stamp to its last, and are taken as the whole.")
    return replace(series, bounds=bounds, stamps=np.clip(series.stamps, *bounds.T))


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
