"""Time zones as users write them, and the one whose midnights end days. This module must stay quick to import."""

import re
from collections.abc import Mapping, MutableMapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BeforeValidator

from gridsolar.errors import InputError, doubt
from gridsolar.settings import Flag

__all__ = ["PERIOD_ZONE", "SOLAR_CLOCKS", "Zone", "ZoneName", "clock_of"]

PERIOD_ZONE = "gridsolar_period_zone"  # the attribute that records it
SOLAR_CLOCKS = ("mean-solar", "true-solar")

_HOUR, _DAY = 3600, 86400
_OFFSET = re.compile(r"(?:utc|gmt|z)?\s*(?:([+-]?)(\d\d?(?:\.\d+)?)(?::?([0-5]\d))?)?")
_RULES_OF = 2025  # the year whose standard times are used, so that a zone is one offset whatever the record


def clock_of(text: str, others: str = "mean-solar or true-solar") -> int | ZoneInfo | str:
    """Seconds ahead of UTC, a zone with its daylight saving, or one of `SOLAR_CLOCKS`. A refusal offers `others`."""
    spelled = text.strip().lower().replace("−", "-")
    if (solar := re.sub(r"[ _]", "-", spelled)) in SOLAR_CLOCKS:
        return solar
    if spelled and (found := _OFFSET.fullmatch(spelled)):
        seconds = round(float(found[2] or 0) * _HOUR + int(found[3] or 0) * 60)
        if seconds <= 14 * _HOUR:
            return -seconds if found[1] == "-" else seconds
    for name in available_timezones():
        if name.lower() == spelled:
            return ZoneInfo(name)
    raise InputError(
        f"Unknown time zone {text!r}. Give hours ahead of UTC (-7, +05:30), a name (Europe/Berlin), {others}."
    )


@dataclass(frozen=True)
class Zone:
    """A clock that is `ahead` of UTC by so many seconds or, if `solar`, each cell's own mean solar time."""

    ahead: int = 0
    solar: bool = False

    @classmethod
    def of(cls, text: Any) -> "Zone":
        """From an offset, `solar`, or a zone's name, which stands for its standard time."""
        clock = "solar" if str(text).strip().lower() == "solar" else clock_of(str(text), "or solar")
        if isinstance(clock, str):
            return cls(solar=True)
        if isinstance(clock, ZoneInfo):
            offsets = [datetime(_RULES_OF, month, 15, tzinfo=clock).utcoffset() for month in (1, 7)]
            clock = int(min(each.total_seconds() for each in offsets if each is not None))
        return cls(60 * round(clock / 60))

    @classmethod
    def recorded(cls, attrs: Mapping[Any, Any]) -> "Zone":
        """The zone that a dataset's attributes state, or else UTC."""
        return cls.of(attrs.get(PERIOD_ZONE, 0))

    @classmethod
    def chosen(cls, asked: Any, attrs: MutableMapping[Any, Any], day_starts: Sequence[int]) -> "Zone":
        """The zone asked for, or else the input's, which goes into `attrs`.

        Steps of a day or more cannot be cut anew, so they keep their own. `day_starts` are their UTC times of day.
        """
        own = cls.recorded(attrs)
        zone = own if asked is None else cls.of(asked)
        if day_starts and (asked is not None or PERIOD_ZONE in attrs):
            own = own.of_days(day_starts)
            if zone.solar != own.solar or zone.of_days(day_starts) != zone:
                if asked is not None:
                    doubt(
                        attrs,
                        f"--period-zone {asked} has no effect: the input's steps are whole days of "
                        f"{own.title}, which cannot be cut anew. Local days need hourly input.",
                    )
                zone = own
        attrs[PERIOD_ZONE] = str(zone)
        return zone

    def of_days(self, starts: Sequence[int]) -> "Zone":
        """The zone of days that begin at these UTC times of day: this one, if it fits any."""
        return self if -self.ahead % _DAY in starts else Zone(_DAY // 2 - (starts[0] + _DAY // 2) % _DAY)

    def stamps(self, starts: Any) -> Any:
        """For periods that begin at these UTC times, a time within each that bears its local date."""
        return starts + max(self.ahead, 0)

    @property
    def title(self) -> str:
        return "solar time" if self.solar else "UTC" + (str(self) if self.ahead else "")

    def __str__(self) -> str:
        hours, minutes = divmod(abs(self.ahead) // 60, 60)
        offset = f"{'-' if self.ahead < 0 else '+'}{hours:02}:{minutes:02}"
        return "solar" if self.solar else offset if self.ahead else "UTC"


def _checked(value: Any) -> str | None:
    if value is None:
        return None
    Zone.of(value)
    return str(value).strip()


ZoneName = Annotated[str | float | None, BeforeValidator(_checked), Flag("ZONE")]
