"""The mean day of each period, hour by hour. Each sample is shared between the one or two hours that it overlaps."""

from collections.abc import Iterator
from copy import copy
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.compiler.graph import Node, Rate
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.global_radiation import product, share
from gridsolar.engine.chain.hooks import EXTRAS
from gridsolar.engine.clock import COLUMNS, Clock, column
from gridsolar.engine.outputs import OUTPUTS, Output, offer, stack
from gridsolar.engine.scope import Scope
from gridsolar.engine.timeline import LONGEST_SAMPLE
from gridsolar.errors import InputError
from gridsolar.maths import clip, floor, positive_mean
from gridsolar.sun.calendars import DAY, HOUR
from gridsolar.variables import Variable

__all__: list[str] = []

_HOURS = 24
_TURNS = (1, 2)
_CLOCKS = {"utc": ("utc_hour", "UTC"), "solar": ("solar_time", "true solar time")}


@formula("first_hour", "next_hour", "first_share")
def _overlap(middle: float, length: float, height: float, height_swing: float) -> tuple[float, float, float]:
    """The hour in which a sample starts, the next, and the first one's share of its energy, by the sun's height."""
    start = middle - 0.5 * length
    first = floor(start)
    part = clip((first + 1.0 - start) / length, 0.0, 1.0)
    early = positive_mean(height - height_swing * (1.0 - part), height_swing * part)
    whole = positive_mean(height, height_swing)
    first -= 24.0 * floor(first / 24.0)
    return first, first + 1.0 if first < 23.0 else 0.0, min(part * early / whole, 1.0) if whole > 0.0 else part


@formula()
def _in_hour(value: float, hour: float, first_hour: float, next_hour: float, first_share: float) -> float:
    return value * (first_share if hour == first_hour else 1.0 - first_share if hour == next_hour else 0.0)


@formula()
def _add(one: float, other: float, last: float) -> float:
    return one + other + last


@formula()
def _missing_with(value: float, witness: float) -> float:
    """The same value, which the graph now takes for missing wherever the witness is."""
    return value


def _profile(*means: Any) -> Any:
    """From each hour's part of the radiation, of the sun's energy where that has input, and of all the sun's energy.

    Gaps are so filled at their own hour's KT, and an hour that never has input stays missing.
    """
    values, seen, whole = (np.stack(means[first::3]) for first in range(3))
    return _HOURS * values * np.divide(whole, seen, out=np.where(whole > 0.0, np.nan, 1.0), where=seen != 0.0)


def _check(scope: Scope) -> None:
    timeline = scope.context.timeline
    days = (timeline.periods.end - timeline.periods.start) / DAY
    if scope.job.per == "step" or (np.abs(days - np.rint(days)) > 0.005 * days).any():
        raise InputError("--daily-profile needs periods of whole days. Use --per day, month or year.")
    if timeline.instants and timeline.spacing > LONGEST_SAMPLE:
        raise InputError(
            f"--daily-profile needs every hour, and the input's instants are {timeline.spacing / HOUR:g} hours apart. "
            "If the values are means, say how they are stamped with --stamp."
        )
    if timeline.expanded:
        scope.context.note("The input's steps are longer than an hour, so the daily profile's shape is modelled.")


@offer("daily_profile", "the mean day by hour, as NAME_profile for each radiation variable")
def _daily_profile(scope: Scope) -> list[Output]:
    _check(scope)
    timeline = scope.context.timeline
    clock, clock_name = _CLOCKS[scope.job.daily_profile or "solar"]
    length = timeline.spacing / HOUR if timeline.instants else scope["sample_hours"]
    overlap = scope.results(_overlap, middle=scope[clock], length=length)
    attrs = {"long_name": f"start of the hour in {clock_name}", "units": "h"}
    hours = xr.DataArray(np.arange(_HOURS, dtype=np.int32), dims="hour", name="hour", attrs=attrs)

    def in_hours(node: Node) -> list[Node]:
        return [scope.mean(scope.apply(_in_hour, value=node, hour=hour, **overlap)) for hour in range(_HOURS)]

    witnesses: dict[frozenset[Node], Node] = {}  # values with the same gaps share one, and so share their sums

    def terms(node: Node) -> Iterator[Node]:
        witness = witnesses.setdefault(frozenset(node.sources), scope.mean(node))
        for value, toa in zip(in_hours(node), in_hours(scope["toa"]), strict=True):
            yield from (value, scope.apply(_missing_with, value=toa, witness=witness), toa)

    profiles = []
    for output, samples in _smoothed_outputs(scope):
        whole = output.variable
        variable = Variable(f"{whole.name}_profile", whole.units, f"mean daily profile of {whole.long_name}")
        parts = [term for node in samples for term in terms(node)]
        profiles.append(Output(variable, parts, _profile, [*output.dims, hours], kind="mean"))
    if not profiles:
        raise InputError("--daily-profile needs solar radiation among --variables. Add one, such as ghi or gti.")
    return profiles


def _smoothed_outputs(scope: Scope) -> Iterator[tuple[Output, list[Node]]]:
    """A long step has dull, middling and bright hours in turn, which its profile would show as a ripple.

    So each hour is given all three turns, and their mean is scaled to the step's own sum.
    """
    if not scope.context.timeline.expanded:
        yield from _sampled_outputs(scope)
        return
    turns = [scope, *(scope.given(hour_spread=scope[f"hour_spread_{turn}"]) for turn in _TURNS)]
    for (output, first), (_, second), (_, third) in zip(*map(_sampled_outputs, turns), strict=True):
        sums = [scope.apply(_add, one=a, other=b, last=c) for a, b, c in zip(first, second, third, strict=True)]
        gains = [scope.apply(share, part=a, whole=scope.mean(b)) for a, b in zip(output.terms, sums, strict=True)]
        yield output, [scope.apply(product, one=a, other=b) for a, b in zip(sums, gains, strict=True)]


def _later_spread(turn: int, clock: Clock) -> Any:
    later = copy(clock)
    later.hour = clock.hour + turn
    return COLUMNS["hour_spread"].values(later)


for _turn in _TURNS:
    column(f"hour_spread_{_turn}", Rate.PAIR, partial(_later_spread, _turn))


def _sampled_outputs(scope: Scope) -> Iterator[tuple[Output, list[Node]]]:
    """The job's outputs that are plain sums of solar radiation, each with its terms at a sample."""
    for name in scope.job.variables:
        built = OUTPUTS[name][1](scope) if name in OUTPUTS and name != "daily_profile" else []
        for output in [built] if isinstance(built, Output) else built:
            if (
                output.solar
                and (output.variable.units == "W m-2" or output.kind == "yield")
                and output.combine is stack
            ):
                yield output, [_at_sample(scope, term) for term in output.terms]


def _at_sample(scope: Scope, term: Node) -> Node:
    if term.kind == "mean":
        return term.inputs[0]
    return scope["ghi"] if term is scope.get("step_ghi") else term


EXTRAS.append(lambda scope: ["daily_profile"] if scope.job.daily_profile else [])
