"""Signs that merging makes the map worse, which neither the screening nor the left-out errors need show."""

from collections.abc import Iterator

import numpy as np

from gridsolar.errors import first_few
from gridsolar.jobs.merge.report import Report, rms
from gridsolar.statistics.merging.pairs import Pairs, ratio
from gridsolar.statistics.merging.screening import unlike_the_grid

__all__ = ["doubts"]

_FAR = 0.12  # of the grid's radiation. Few grids err by more, and the mildest slip of units makes 13.6 %.
_FEW = 3  # stations, among which none can be outvoted
_BRIEF = 30  # days


def doubts(report: Report) -> Iterator[str]:
    pairs = report.correction.pairs
    if 2 * len(pairs) < len(pairs) + sum(each.fault not in ("outside", "excluded") for each in report.dropped):
        yield "Most stations on the grid are dropped. Check their units, dates and places."
    if (unlike := pairs.names[unlike_the_grid(pairs)]).size:
        yield (
            f"The weather at {first_few(unlike)} hardly follows the grid's, so single {report.step}s may get worse. "
            "Check the dates and places. For a climate model, use `gridsolar adjust`."
        )
    yield from _levels(pairs)
    yield from _brevity(pairs)
    yield from _rising(report)


def _levels(pairs: Pairs) -> Iterator[str]:
    """A fault that all stations share looks like the grid's, and their left-out errors are then small."""
    lacks, has = (np.nansum(pairs.energy * each, axis=0) for each in (pairs.difference, pairs.gridded))
    levels = ratio(lacks, has)
    worst = abs(levels).argmax()
    who, level = (
        (f"{pairs.names[worst]} reads", levels[worst])
        if len(pairs) <= _FEW
        else ("The stations read", np.median(levels))
    )
    if abs(level) > _FAR:
        yield (
            f"{who} {level:+.0%} against the grid, and the map follows. Nothing here tells which is right: check the "
            "units and the calibration, and for shade."
        )


def _brevity(pairs: Pairs) -> Iterator[str]:
    measured, months = pairs.known.any(axis=1), pairs.periods.calendar.dates(pairs.periods.middle)[1]
    days, some, every = pairs.days[measured].sum(), np.unique(months[measured]).size, np.unique(months).size
    if 2 * days < pairs.days.sum() and (days < _BRIEF or 2 * some <= every):
        yield (
            f"The stations share only {days:.0f} of its days with the grid, in {some} of its {every} calendar months. "
            "The correction of all other times rests on these, and may make them worse. A year is advisable."
        )


def _rising(report: Report) -> Iterator[str]:
    alone = len(report.correction.pairs) == 1
    where = "times" if alone else "stations"
    for span, what, margin in ((report.step, "RMSE", 0.05), ("record", "RMSE of the record's means", 0.5)):
        before, after = map(rms, report.errors.get(span, np.zeros((2, 1))))
        if after > (1.02 if alone else 1.0) * before + margin:  # a lone station's two errors are often alike
            yield f"At {where} that are left out, merging raises the {what} from {before:.1f} to {after:.1f} W m-2."
            return
