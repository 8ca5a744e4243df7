"""What screening found, and how well the correction does at stations that it has not seen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridsolar.arrays import Floats
from gridsolar.io.writing.table import plain_text
from gridsolar.jobs.merge.stations import Station
from gridsolar.statistics.merging.correction import Correction
from gridsolar.statistics.merging.screening import Finding
from gridsolar.sun.calendars import DAY

__all__ = ["Errors", "Report", "mean", "rms"]

_WHOLE = 0.8  # the share of a month's or year's extraterrestrial energy that its mean needs
_SHOWN = 10  # stations whose dropped values are printed
_LONGEST = {"day": 2 * DAY, "month": 32 * DAY, "season": 93 * DAY, "year": np.inf}


class Errors(NamedTuple):
    """The grid, and the merged grid, less the stations. In W m-2, as (period, station)."""

    before: Floats
    after: Floats


def rms(errors: Floats, axis: int | None = None) -> Any:
    return np.sqrt(mean(errors**2, axis))


def mean(errors: Floats, axis: int | None = None) -> Any:
    counts = np.isfinite(errors).sum(axis)
    return np.nansum(errors, axis) / np.where(counts, counts, np.nan)


@dataclass(frozen=True)
class Report:
    stations: Sequence[Station]
    findings: Sequence[Finding]
    correction: Correction

    @property
    def step(self) -> str:
        return next(step for step, seconds in _LONGEST.items() if self.correction.pairs.periods.length < seconds)

    @property
    def title(self) -> str:
        left_out = "each station" if len(self.correction.pairs) > 1 else "each tenth of the station's record"
        return f"Errors with {left_out} left out in turn"

    @cached_property
    def errors(self) -> dict[str, Errors]:
        """Per step, per longer period that is nearly whole, and over the whole `record`."""
        pairs = self.correction.pairs
        after = np.where(pairs.known, (self.correction.left_out.kt - pairs.measured) * pairs.toa, np.nan)
        found = {self.step: Errors(0.0 * after - pairs.difference * pairs.toa, after)}
        days, steps = pairs.days * np.isfinite(after), found[self.step]
        for span in [each for each in ("month", "year") if _LONGEST[each] > _LONGEST[self.step]]:
            longer = pairs.periods.periods(span)
            held, firsts = np.unique(longer.holding(pairs.periods.middle), return_index=True)
            possible = longer[held].toa(pairs.lat, pairs.lon) * ((longer.end - longer.start) / DAY)[held, None]
            time = np.add.reduceat(days, firsts)
            time[(np.add.reduceat(days * pairs.toa, firsts) < _WHOLE * possible) | (time == 0)] = np.nan
            found[span] = Errors(*(np.add.reduceat(np.nan_to_num(each) * days, firsts) / time for each in steps))
        time = days.sum(axis=0, keepdims=True)
        found["record"] = Errors(*(np.nansum(each * days, 0) / np.where(time, time, np.nan) for each in steps))
        return {span: each for span, each in found.items() if np.isfinite(each.after).any() or span == self.step}

    @cached_property
    def scores(self) -> Floats:
        """The left-out errors, in their stated standard errors."""
        pairs, left_out = self.correction.pairs, self.correction.left_out
        scores = ((left_out.kt - pairs.measured) / left_out.error)[pairs.known]
        return scores[np.isfinite(scores)]

    @property
    def figures(self) -> dict[str, Any]:
        """As attributes of the result."""
        found: dict[str, Any] = {"merge_stations": len(self.correction.pairs), "merge_step": self.step}
        for span, errors in self.errors.items() if self.scores.size else ():
            found |= {f"merge_rmse_{span}_{when}": float(rms(each)) for when, each in errors._asdict().items()}
        if self.scores.size:
            found["merge_within_standard_error"] = float((abs(self.scores) <= 1).mean())
        return found | {"merge_dropped": "\n".join(map(_line, self.dropped)), "merge_report": str(self)}

    @property
    def dropped(self) -> list[Finding]:
        return [each for each in self.findings if not each.values]

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        yield f"Stations: {len(self.correction.pairs):,} used of {len(self.table):,}."
        yield from (f"  Dropped {_line(each)}" for each in self.dropped)
        gone = {each.station for each in self.dropped}
        partial = sorted((each for each in self.findings if each.station not in gone), key=lambda each: -each.values)
        for each in partial[:_SHOWN]:
            yield f"  Dropped {each.values:,} value{'s' * (each.values > 1)} of {_line(each)}"
        if rest := partial[_SHOWN:]:
            yield f"  And {sum(each.values for each in rest):,} more values, which --report lists."
        if not self.scores.size:
            yield "A single value leaves nothing to check the correction on."
            return
        yield f"\n{self.title}, W m-2"
        yield f"{'':12}{'count':>9}{'RMSE before':>13}{'after':>8}{'bias before':>13}{'after':>8}"
        for span, (before, after) in self.errors.items():
            label, count = "whole record" if span == "record" else f"per {span}", np.isfinite(after).sum()
            yield f"{label:12}{count:9,}{rms(before):13.2f}{rms(after):8.2f}{mean(before):+13.2f}{mean(after):+8.2f}"
        within = (abs(self.scores) <= 1).mean()
        yield f"The standard error, which is scaled on these, covers {within:.0%} of those per {self.step}."

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each station, with errors per step."""
        errors, names = self.errors[self.step], self.correction.pairs.names
        columns = {"count": np.isfinite(errors.after).sum(axis=0)}
        for title, measure in (("bias", mean), ("rmse", rms)):
            columns |= {f"{title}_{when}": measure(each, 0) for when, each in errors._asdict().items()}
        places = [(each.name, each.lat, each.lon, each.elevation) for each in self.stations]
        places += [(each.station, np.nan, np.nan, np.nan) for each in self.findings if each.fault == "unreadable"]
        table = pd.DataFrame(places, columns=["station", "lat", "lon", "elevation"]).set_index("station")
        table = table.assign(used=table.index.isin(names)).join(pd.DataFrame(columns, names).round(2))
        found = pd.DataFrame(self.findings, columns=Finding._fields).groupby("station")
        return table.assign(
            count=table["count"].fillna(0).astype(int),
            dropped_values=found["values"].sum().reindex(table.index, fill_value=0).astype(int),
            fault=found["fault"].agg(lambda faults: " ".join(faults.unique())),
            reason=found["reason"].agg("; ".join),
        )

    def write_csv(self, path: Path) -> None:
        self.table.rename(index=plain_text).to_csv(path, lineterminator="\n")


def _line(finding: Finding) -> str:
    return f"{finding.station}: {finding.reason}"
