"""The table of worked values: each model beside its equation, written out afresh from the source that it cites.

An equation's arguments say what is drawn for it. The model gets those that it takes, and its defaults for the rest.
Nothing here compiles, so that `python -m benchmarks.accuracy mutation` can go through the table thousands of times.
"""

import inspect
import zlib
from dataclasses import dataclass
from functools import cached_property
from math import acos, asin, cos, degrees, pi, radians, sin, sqrt, tan

import numpy as np

TABLE = []

# A pair is a range, a list holds the choices, and a function works the value out from others.
DRAWN = {
    "albedo": (0.1, 0.8),
    "angstrom_alpha": (0.5, 2.0),
    "angstrom_beta": (0.02, 0.25),
    "aod380": (0.05, 0.5),
    "aod500": (0.05, 0.4),
    "azimuth": (0, 360),
    "cloud_cover": (0, 1),
    "cos_incidence": lambda cos_zenith, cos_tilt, turn: (
        cos_zenith * cos_tilt + sqrt((1 - cos_zenith**2) * (1 - cos_tilt**2)) * cos(radians(turn))
    ),
    "cos_tilt": lambda tilt: cos(radians(tilt)),
    "cos_zenith": lambda h: sin(radians(h)),
    "day_length": (7, 17),
    "day_of_year": (1, 365),
    "declination": (-23.4, 23.4),
    "dhi": (30, 300),
    "dni": (0, 900),
    "dni_extra": (1320, 1410),
    "elevation": (0, 3000),
    "ghi": lambda dni, dhi, cos_zenith: dhi + dni * cos_zenith,
    "h": (6, 89),  # the sun's elevation
    "kt": (0.02, 0.98),
    "lat": (-55, 55),
    "linke": (2, 7),
    "month": list(range(1, 13)),
    "ozone": (0.2, 0.5),
    "pressure": (700, 1030),
    "relative_humidity": (0.3, 0.95),
    "relative_sunshine": (0, 1),
    "solar_azimuth": (0, 360),
    "solar_elevation": lambda h: h,
    "solar_time": (4, 20),
    "temperature": (265, 310),
    "tilt": (1, 120),
    "turn": (0, 180),  # a plane's azimuth from the sun's
    "vapour_pressure": (2, 24),
    "water": (0.3, 5),
}


@dataclass
class Worked:
    subject: object  # a model, a helper relation or a distribution
    equation: object
    drawn: dict
    count: int
    rel: float
    abs: float
    through: object  # what to compare, if not the subject's own result

    @property
    def name(self):
        family = getattr(self.subject, "family", "distribution")
        return f"{family or 'relation'}.{self.subject.name}"

    @cached_property
    def cases(self):
        """The arguments and the expected results. Each range is cut into equal parts, and each is drawn from once."""
        rng, columns = np.random.default_rng(zlib.crc32(self.name.encode())), {}

        def rows(function):
            names = list(inspect.signature(function).parameters)
            return [dict(zip(names, row, strict=True)) for row in zip(*map(column, names), strict=True)]

        def column(name):
            if name not in columns:
                rule, order = self.drawn[name] if name in self.drawn else DRAWN[name], rng.permutation(self.count)
                if callable(rule):
                    columns[name] = [rule(**row) for row in rows(rule)]
                elif isinstance(rule, list):
                    columns[name] = [rule[place % len(rule)] for place in order]
                else:
                    columns[name] = (rule[0] + (rule[1] - rule[0]) * (order + 0.5) / self.count).tolist()
            return columns[name]

        expected = [np.ravel(self.equation(**row)).tolist() for row in rows(self.equation)]
        taken = inspect.signature(self.through or self.subject).parameters
        names = [
            name for name, each in taken.items() if name in columns or name in self.drawn or each.default is each.empty
        ]
        arguments = [dict(zip(names, row, strict=True)) for row in zip(*map(column, names), strict=True)]
        return list(zip(arguments, expected, strict=True))

    def fault(self):
        """The first case in which the subject departs from its equation, in words."""
        for arguments, expected in self.cases:
            if self.through:
                found = self.through(**arguments)
            else:
                found = self.subject.formula.function(**arguments, **self.subject.coefficients)
            pairs = zip(np.ravel(found), expected, strict=True)
            if not all(abs(ours - theirs) <= self.abs + self.rel * abs(theirs) for ours, theirs in pairs):
                return f"{found} for {expected} at {arguments}"
        return None


def worked(subject, equation=None, /, *, count=48, rel=1e-7, abs=1e-9, through=None, **drawn):
    """Enter an equation in the table; without one, a decorator that does."""

    def enter(equation):
        TABLE.append(Worked(subject, equation, drawn, count, rel, abs, through))
        return equation

    return enter(equation) if equation else enter


def tabled(subject, names, rows, **tolerance):
    """Enter results from elsewhere: each row holds the arguments that `names` lists, and then the results."""
    names = names.split()

    def reader(at):
        return lambda row: rows[row][at]

    drawn = {name: reader(at) for at, name in enumerate(names)}
    worked(
        subject, lambda row: rows[row][len(names) :], count=len(rows), row=list(range(len(rows))), **drawn, **tolerance
    )


def held(x, low=0, high=1):
    return min(max(x, low), high)


def poly(x, *terms):
    return sum(term * x**power for power, term in enumerate(terms))


def sind(angle):
    return sin(radians(angle))


def cosd(angle):
    return cos(radians(angle))


def elevation_of(cos_zenith):
    return degrees(asin(cos_zenith))


def kasten(h):
    return 1 / (sind(h) + 0.15 * (h + 3.885) ** -1.253)


def sunset(lat, declination):
    """In radians: CIBSE's eq. 9."""
    return acos(held(-tan(radians(lat)) * tan(radians(declination)), -1, 1))


def hours_of_day(lat, declination):
    return 24 / pi * sunset(lat, declination)


def daily_toa(lat, declination):
    """In W m-2 at the mean distance: CIBSE's eq. 14."""
    w = sunset(lat, declination)
    return 1361 / pi * (w * sind(lat) * sind(declination) + cosd(lat) * cosd(declination) * sin(w))


def season(month, lat, *by_month):
    """The entry for a month, from twelve that begin with the northern January."""
    return by_month[(month - 1 + 6 * (lat < 0)) % 12]
