"""A station's errors as a table: overall, by summing period, and by season, month and hour."""

from calendar import month_abbr
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from gridsolar.errors import InputError, doubt
from gridsolar.io.writing.table import plain_text
from gridsolar.statistics.validation.errors import STATISTICS, error_statistics
from gridsolar.statistics.validation.pairs import Grouping, Pairs
from gridsolar.sun.calendars import SEASONS
from gridsolar.variables import VARIABLES

__all__ = ["Report"]

_KEYS = ["variable", "model", "period", "by", "group"]
_HEADINGS = {
    "count": "pairs",
    "reference_mean": "mean",
    "bias": "bias",
    "relative_bias": "bias %",
    "error_variance": "variance",
    "rmse": "RMSE",
    "relative_rmse": "RMSE %",
    "correlation": "r",
}


@dataclass(frozen=True)
class Report:
    """`table` has a row for each variable, model, summing period and group, with the models in the order of their RMSE.

    A "model" is also a plane or a member of a result, and is empty if there is just one series.
    """

    table: pd.DataFrame
    pairs: Pairs  # at the shortest period
    title: str
    printed: Sequence[Grouping]

    @classmethod
    def of(cls, sums: Sequence[Pairs], estimate: str, reference: str, by: Sequence[Grouping]) -> Self:
        """`sums` are the pairs for each summing period, from the shortest on."""
        pairs, tables = sums[0], []
        for each in by:
            pairs.groups(each)  # refuses what the steps are too long for
        for name in pairs.values:
            parts = [_rows(each, name, None) for each in sums] + [_rows(pairs, name, each) for each in pairs.groupings]
            ranks = {model: rank for rank, model in enumerate(parts[0].sort_values("rmse", kind="stable")["model"])}
            if ranks:
                rows = pd.concat(parts)
                tables.append(rows.iloc[np.argsort(rows["model"].map(ranks).to_numpy(), kind="stable")])
        if not tables:
            raise InputError(
                f"There is no step of one {pairs.step} in which both {estimate} and {reference} have enough values. "
                "Is the station's cell missing? If gaps are the cause, lower --min-coverage."
            )
        table = pd.concat(tables, ignore_index=True)
        if empty := [name for name in pairs.values if name not in {*table["variable"]}]:
            doubt(pairs.frame.attrs, f"There is no step in which both records have {' or '.join(empty)}.")
        printed = by or [each for each in pairs.groupings if each != "month"]
        return cls(table, pairs, f"Errors of {estimate} against {reference}", printed)

    @property
    def variables(self) -> list[str]:
        return list(self.table["variable"].unique())

    def rows(self, variable: str, by: str = "") -> pd.DataFrame:
        """Those of a grouping or, without one, of the summing periods."""
        return self.table[(self.table["variable"] == variable) & (self.table["by"] == by)]

    def overall(self, variable: str) -> pd.DataFrame:
        """A row for each model, the best first."""
        rows = self.rows(variable)
        return rows[rows["period"] == self.pairs.step]

    def write_csv(self, path: Path) -> None:
        table = self.table.assign(
            model=self.table["model"].map(plain_text), units=self.table["variable"].map(self.pairs.units_of)
        )
        table.to_csv(path, index=False, float_format="%.7g", lineterminator="\n", encoding="utf-8")

    def __str__(self) -> str:
        return "\n\n".join([self.title, *(block for name in self.variables for block in self._blocks(name))])

    def _blocks(self, name: str) -> Iterator[str]:
        overall, step = self.overall(name), self.pairs.step
        heading, best = f"{name}: {VARIABLES[name].long_name}, {self.pairs.units_of(name)}", overall["model"].iloc[0]
        if len(overall) > 1:
            labels = [f"{rank:2} {model}" for rank, model in enumerate(overall["model"], 1)]
            yield f"{heading}, per {step}\n{_text(overall, labels)}"
            heading = f"{name}: the best in detail"
        periods, *groups = (rows[rows["model"] == best] for rows in (self.rows(name, by) for by in ("", *self.printed)))
        labels = [f"per {period}" for period in periods["period"]]
        labels += [_group_name(row.by, row.group) for rows in groups for row in rows.itertuples()]
        yield f"{heading}{best and f' ({best})'}\n{_text(pd.concat([periods, *groups]), labels)}"


def _rows(pairs: Pairs, name: str, by: Grouping | None) -> pd.DataFrame:
    estimate, reference = (each.squeeze(pairs.position[0].dims, drop=True) for each in pairs.sides(name))
    found = error_statistics(estimate, reference, by=by and pairs.groups(by)).reset_coords(drop=True)
    if by == "season":
        found = found.reindex(season=[*SEASONS], fill_value={"count": 0})
    table = (found if found.dims else found.expand_dims("_")).to_dataframe().reset_index()
    series = [str(dim) for dim in estimate.dims if dim != "time"]
    labels = [table[dim].astype(str) if dim == "model" else f"{dim} " + table[dim].astype(str) for dim in series]
    model = [", ".join(parts) for parts in zip(*labels, strict=True)] if series else ""
    table = table.assign(variable=name, model=model, period=pairs.step, by=by or "", group=table[by] if by else "")
    return table.loc[table["count"] > 0, [*_KEYS, *STATISTICS]]


def _group_name(by: object, group: object) -> str:
    if by == "season":
        return str(group)
    number = int(str(group))
    return month_abbr[number] if by == "month" else f"{number:02}-{number + 1:02} solar"


def _text(rows: pd.DataFrame, labels: Sequence[str]) -> str:
    """Errors get the places that give a usual mean three digits, or one place if that is more."""
    places = int(np.clip(2 - np.floor(np.log10(max(rows["reference_mean"].median(), 1e-6))), 1, 6))
    formats = {"count": ",.0f", "relative_bias": "+.1f", "relative_rmse": ".1f", "correlation": ".3f"}
    formats |= {"bias": f"+.{places}f", "error_variance": f".{2 * places - 1}f"}
    columns = [["", *labels]] + [
        [heading, *(format(each, formats.get(name, f".{places}f")) if each == each else "-" for each in rows[name])]
        for name, heading in _HEADINGS.items()
    ]
    widths = [max(map(len, column)) for column in columns]
    return "\n".join(
        label.ljust(widths[0]) + "".join(cell.rjust(width + 2) for cell, width in zip(cells, widths[1:], strict=True))
        for label, *cells in zip(*columns, strict=True)
    )
