"""The distributions and generators, as `gridsolar models` lists them beside the registered models."""

import inspect
from typing import NamedTuple

from gridsolar.statistics import distributions
from gridsolar.statistics.synthetic import hours
from gridsolar.statistics.synthetic.generators import GENERATORS

__all__ = ["LISTED", "Entry"]


class Entry(NamedTuple):
    family: str
    name: str
    step: str
    source: str
    validity: str
    description: str
    arguments: tuple[str, ...]


def _entries() -> list[Entry]:
    entries = [
        Entry("series", hourly.name, "hour", hourly.source, hourly.validity, hourly.description, ("daily_kt",))
        for hourly in hours.HOURLY.values()
    ]
    for each in GENERATORS.values():
        entries.append(Entry("series", each.name, "day", each.source, each.validity, each.description, ("monthly_kt",)))
    for each in (getattr(distributions, name) for name in distributions.__all__):
        text, arguments = (each.__doc__ or "").split("\n")[0], tuple(inspect.signature(each).parameters)
        entries.append(Entry("distribution", each.name, each.step, each.source, each.validity, text, arguments))
    return entries


LISTED = {(entry.family, entry.name): entry for entry in _entries()}
