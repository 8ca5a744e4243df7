"""The Linke turbidity that the input's own beam shows in its clear spells."""

from typing import Any

import numpy as np

from gridsolar.compiler import graph
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.air.clearsky import CLOUDLESS
from gridsolar.engine.chain.cloud.choice import has
from gridsolar.engine.outputs import Output, offer
from gridsolar.engine.scope import Scope
from gridsolar.errors import InputError
from gridsolar.models.clearsky import linke_from_dni
from gridsolar.sun.calendars import HOUR
from gridsolar.variables import Variable

__all__: list[str] = []

_LOWEST_SUN, _FAINTEST_BEAM, _STEADY = 0.1736, 200.0, 0.5  # the sine of 10°, W m-2, and a change in turbidity

_LINKE = Variable("linke_from_dni", "1", "Linke turbidity that the beam shows in clear spells", bounds=(1.0, 15.0))


@formula("linke", "clear")
def _when_clear(now: float, before: float, after: float, dni: float, cos_zenith: float) -> tuple[float, float]:
    """Cloud makes the turbidity jump from step to step, and haze does not. A missing neighbour fails the test too."""
    steady = abs(now - before) < _STEADY and abs(now - after) < _STEADY
    return (now, 1.0) if steady and dni > _FAINTEST_BEAM and cos_zenith > _LOWEST_SUN else (0.0, 0.0)


def _mean_of_clear(linke: Any, clear: Any) -> Any:
    return linke / np.where(clear > 0, clear, np.nan)


@offer(_LINKE.name, _LINKE.long_name)
def _output(scope: Scope) -> Output:
    timeline = scope.context.timeline
    if not (has(scope, "dni", "bhi", "dhi") or scope.context.dataset.attrs.get(CLOUDLESS)):
        raise InputError("linke_from_dni needs the input's own beam. Add a file that holds dni, bhi or dhi.")
    if timeline.expanded or timeline.spacing > HOUR:
        raise InputError("linke_from_dni needs steps of an hour or less, since longer ones mix clear sky and cloud.")
    own = scope.choosing(separation=None)
    now, before, after = (graph.hint(own.shifted(shift).apply(linke_from_dni)) for shift in (0, -1, 1))
    results = scope.results(_when_clear, now=now, before=before, after=after, dni=graph.hint(own["dni"]))
    return Output(_LINKE, list(results.values()), _mean_of_clear)
