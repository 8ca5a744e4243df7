"""Says before a run if the input's times leave most of its periods without a result."""

import numpy as np

from gridsolar.engine.chain.hooks import CHECKS
from gridsolar.engine.scope import Scope
from gridsolar.io.arrays import spread
from gridsolar.io.meaning.times import show_time
from gridsolar.sun.extraterrestrial import mean_toa

__all__: list[str] = []

_MOST_STEPS = 200_000  # that are weighed, if the periods are long enough to spare the rest


def _check_coverage(scope: Scope) -> None:
    """Coverage is by energy, so it is worked out at one cell."""
    context, job = scope.context, scope.job
    steps, periods = context.timeline.steps, context.timeline.periods
    if job.per == "step" or not ((steps.row < 0) & (steps.period >= 0)).any():
        return
    steps = steps[steps.period >= 0]
    if len(steps) > max(_MOST_STEPS, 2000 * len(periods)):
        steps = steps[np.sort(np.random.default_rng(0).choice(len(steps), _MOST_STEPS, replace=False))]
    lat, lon = (np.ravel(context.position[name].values) for name in ("lat", "lon"))
    lat, lon = (np.nanmedian(each[spread(each.size, 99)]) for each in (lat, lon))
    energy = steps.hours * (mean_toa(steps.start, steps.end, lat, lon, context.timeline.calendar) + 1e-6)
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


CHECKS.append(_check_coverage)
