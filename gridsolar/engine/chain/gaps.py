"""Says before a run if the input's times leave most of its periods without a result, or its gaps would bias it."""

import numpy as np

from gridsolar.engine.chain.hooks import CHECKS
from gridsolar.engine.context import Context
from gridsolar.engine.scope import Scope
from gridsolar.io.arrays import spread
from gridsolar.io.meaning.times import show_time
from gridsolar.sun.extraterrestrial import mean_toa
from gridsolar.variables import SOLAR_CONSTANT

__all__: list[str] = []

_MOST_STEPS = 200_000  # that are weighed, if the periods are long enough to spare the rest
_MOST_READ = 500_000  # values of an input that is searched for gaps. A larger one shows only its absent times.
_BIAS = 0.02  # of the normal beam


def _check_coverage(scope: Scope) -> None:
    """Coverage is by energy, so it is worked out at one cell."""
    context, job = scope.context, scope.job
    steps, periods = context.timeline.steps, context.timeline.periods
    if job.per == "step" or not ((steps.row < 0) & (steps.period >= 0)).any():
        return
    steps = steps[steps.period >= 0]
    if len(steps) > max(_MOST_STEPS, 2000 * len(periods)):
        steps = steps[np.sort(np.random.default_rng(0).choice(len(steps), _MOST_STEPS, replace=False))]
    energy = steps.hours * (mean_toa(steps.start, steps.end, *_middle(context), context.timeline.calendar) + 1e-6)
    held, whole = (np.bincount(steps.period, each, len(periods)) for each in (energy * (steps.row >= 0), energy))
    coverage = held / np.maximum(whole, 1e-30)
    empty = (coverage < job.min_coverage - 0.01) | (coverage == 0)
    if empty.mean() <= 0.5:
        return
    span = " to ".join(show_time(time, context.timeline.calendar)[:10] for time in (periods.start[0], periods.end[-1]))
    which = "The result" if empty.all() else f"The result for {empty.sum()} of {empty.size} {job.per}s"
    text = (
        f"{which} is missing: from {span}, the input's times cover only {held.sum() / whole.sum():.0%} of the sunlight"
    )
    if coverage[empty].any():
        least = np.floor(100 * coverage[coverage > 0].min()) / 100
        text += f", and --min-coverage asks for {job.min_coverage:.0%}. --min-coverage {least:g} fills the gaps at the "
        text += "clearness of the rest"
    context.doubt(
        f"{text}. --per step, or a --per as short as the stretches of input, gives only what the input holds."
    )


def _check_low_sun(scope: Scope) -> None:
    """Gaps are filled by their share of the horizontal's energy, which at dawn and dusk is far less than a plane's."""
    context, job, ghi = scope.context, scope.job, scope.context.dataset.variables.get("ghi")
    if job.per == "step" or context.timeline.expanded or not {"dni", "gti", "pv"} & set(job.variables) or ghi is None:
        return
    steps = context.timeline.steps[context.timeline.steps.period >= 0]
    if len(steps) > _MOST_READ:
        return
    lost = (steps.row < 0).astype(float)
    if ghi.size <= _MOST_READ and not ghi.chunks and job.quality != "fill":
        gaps = np.isnan(ghi.transpose("time", ...).values).reshape(ghi.sizes["time"], -1)
        if (used := ~gaps.all(axis=0)).any():
            lost = np.where(steps.row < 0, 1.0, gaps[:, used].mean(axis=1)[steps.row])
    if not lost.any():
        return
    height = mean_toa(steps.start, steps.end, *_middle(context), context.timeline.calendar) / SOLAR_CONSTANT
    normal = 0.7 ** (np.maximum(height, 1e-6) ** -0.678)  # Meinel's clear beam
    (flat, whole), (facing, beam) = (
        [np.bincount(steps.period, steps.hours * each * part) for part in (1.0 - lost, 1.0)]
        for each in (height, normal)
    )
    filled = (flat > 0) & (flat >= job.min_coverage * whole) & (beam > 1e-6)
    if filled.any() and (bias := 1.0 - (facing * whole)[filled].dot(1.0 / flat[filled]) / beam[filled].sum()) > _BIAS:
        context.doubt(
            "The input's gaps fall mostly under a low sun, and are filled like the rest of the day. dni comes out "
            f"about {bias:.0%} too low, and planes that face that sun can lose more. Fill those gaps first, as "
            "--quality fill does for short ones."
        )


def _middle(context: Context) -> tuple[float, float]:
    lat, lon = (np.ravel(context.position[name].values) for name in ("lat", "lon"))
    return float(np.nanmedian(lat[spread(lat.size, 99)])), float(np.nanmedian(lon[spread(lon.size, 99)]))


CHECKS.extend((_check_coverage, _check_low_sun))
