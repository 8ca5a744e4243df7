"""Quality control: the input's radiation is tested, then kept, dropped or filled, and each step is marked."""

from collections.abc import Sequence

import numpy as np

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.cloud.choice import has
from gridsolar.engine.chain.global_radiation import product
from gridsolar.engine.chain.hooks import CHECKS, EXTRAS
from gridsolar.engine.chain.separation.components import or_else
from gridsolar.engine.outputs import Output, offer, ratio
from gridsolar.engine.scope import Scope, rule
from gridsolar.errors import InputError
from gridsolar.maths import NAN, clip, isnan
from gridsolar.statistics.quality import GOOD, MISSING, VERDICTS, check_components, check_global
from gridsolar.sun.calendars import HOUR
from gridsolar.ufunc import lookup
from gridsolar.variables import Variable

__all__: list[str] = []

_FIRST = 200  # these rules wrap whichever others apply
_COMPONENTS = ("bhi", "dni", "dhi")  # in the order in which separation prefers them
_SUNSHINE = ("sunshine", "relative_sunshine")
# Outputs store the places in these, so add only at the end.
_GHI_FILLS = ("not_filled", "night", "sum_of_beam_and_diffuse", "from_sunshine_or_cloud", "interpolated")
_DHI_FILLS = ("not_filled", "from_separation_model")
_LOW_SUN = 119.0  # W m-2 above the air with the sun at 5°, under which KT is unreliable (A2)
_UNKNOWN = graph.constant(NAN)


def _plain(scope: Scope) -> Scope:
    return scope.choosing(quality=None)


@formula()
def _passed(value: float, flag: float) -> float:
    return value if flag == GOOD else NAN


@rule("ghi_flag")
def _ghi_flag(scope: Scope) -> Node:
    if not (has(scope, "ghi", "kt", "clearsky_index") or (has(scope, "dhi") and has(scope, "bhi", "dni"))):
        raise InputError("The input has no global radiation to check. Leave out --quality.")
    # Cloud cover says too little about a single step to overrule a measurement.
    expected = scope.get("estimated_ghi") if has(scope, *_SUNSHINE) else None
    measured = _plain(scope)["input_ghi"]
    flag = scope.apply(check_global, ghi=measured, toa=scope["step_toa"], expected=expected or _UNKNOWN)
    return graph.hint(scope.apply(or_else, value=flag, fallback=MISSING))


@rule("accepted_ghi")
def _accepted_ghi(scope: Scope) -> Node:
    return graph.hint(scope.apply(_passed, value=_plain(scope)["input_ghi"], flag=scope["ghi_flag"]))


def _measured_parts(scope: Scope) -> dict[str, Node]:
    beam = scope.input("bhi")
    # A day's dni does not tell its bhi, which depends on when the beam came.
    if not beam and not scope.context.timeline.whole_days and (dni := scope.input("dni")):
        beam = scope.apply(product, one=dni, other=scope["step_cos_zenith"])
    return {"dhi": scope.input("dhi") or _UNKNOWN, "bhi": beam or _UNKNOWN}


@formula("dhi_flag")
def _or_missing(flag: float, used: float) -> float:
    """It is the component in use that counts as missing or not."""
    return MISSING if isnan(used) else flag if flag > MISSING else GOOD


@rule("dhi_flag")
def _dhi_flag(scope: Scope) -> Node:
    used = next(filter(None, map(scope.input, _COMPONENTS)))
    flag = scope.apply(check_components, toa=scope["step_toa"], ghi=scope["accepted_ghi"], **_measured_parts(scope))
    return graph.hint(scope.apply(_or_missing, flag=flag, used=used))


@formula("kt")
def _reliable_kt(accepted_ghi: float, step_toa: float) -> float:
    return accepted_ghi / step_toa if step_toa > _LOW_SUN else NAN


@formula("ghi")
def _interpolated(
    second_before: float, before: float, after: float, second_after: float,
    toa_before: float, step_toa: float, toa_after: float,
) -> float:  # fmt: skip
    """KT runs straight across a gap of one or two steps. At dawn and dusk only one side has any, and that is held."""
    if isnan(before):
        kt = (second_before + 2.0 * after) / 3.0
    elif isnan(after):
        kt = (2.0 * before + second_after) / 3.0
    else:
        kt = 0.5 * (before + after)
    if isnan(kt) and toa_before <= _LOW_SUN:
        kt = second_after if isnan(after) else after
    if isnan(kt) and toa_after <= _LOW_SUN:
        kt = second_before if isnan(before) else before
    return NAN if isnan(kt) else clip(kt, 0.0, 1.0) * step_toa


def _between_neighbours(scope: Scope) -> Node:
    timeline = scope.context.timeline
    lengths = (timeline.steps.end - timeline.steps.start)[timeline.steps.row >= 0]
    if timeline.expanded or timeline.spacing > 1.5 * HOUR or lengths.max() >= 1.5 * timeline.spacing:
        return _UNKNOWN
    shifts = {"second_before": -2, "before": -1, "after": 1, "second_after": 2}
    clearness = {name: scope.shifted(by).apply(_reliable_kt) for name, by in shifts.items()}
    toa = {"toa_before": scope.shifted(-1)["step_toa"], "toa_after": scope.shifted(1)["step_toa"]}
    return scope.apply(_interpolated, **clearness, **toa)


@formula("ghi")
def _sum_of_parts(dhi: float, bhi: float, dhi_flag: float, step_toa: float) -> float:
    return dhi + bhi if dhi_flag == GOOD and dhi + bhi <= step_toa else NAN


@formula("ghi", "fill")
def _first_known(
    accepted_ghi: float, step_toa: float, summed: float, estimated: float, interpolated: float
) -> tuple[float, float]:
    """The best value that there is, and its place in `_GHI_FILLS`."""
    if not isnan(accepted_ghi):
        return accepted_ghi, 0.0
    if step_toa == 0.0:
        return 0.0, 1.0
    if not isnan(summed):
        return summed, 2.0
    if not isnan(estimated):
        return estimated, 3.0
    return interpolated, 0.0 if isnan(interpolated) else 4.0


def _filled(scope: Scope) -> dict[str, Node]:
    parts = _measured_parts(scope)
    return scope.results(
        _first_known,
        summed=_UNKNOWN if _UNKNOWN in parts.values() else scope.apply(_sum_of_parts, **parts),
        estimated=scope.get("estimated_ghi") or _UNKNOWN,
        interpolated=_between_neighbours(scope),
    )


@rule("input_ghi", priority=_FIRST)
def _input_ghi(scope: Scope) -> Node | None:
    if scope.job.quality not in ("drop", "fill"):
        return None
    value = _filled(scope)["ghi"] if scope.job.quality == "fill" else scope["accepted_ghi"]
    value = graph.with_own_gaps(value, "checked ghi")
    return value if scope.context.timeline.expanded else graph.may_glow(value)


@rule("supplied_bhi", priority=_FIRST)
def _supplied_bhi(scope: Scope) -> Node | None:
    """A component that fails is a gap, which the separation model fills."""
    if scope.job.quality not in ("drop", "fill"):
        return None
    beam = _plain(scope).given(input_ghi=scope["input_ghi"]).get("supplied_bhi")
    beam = beam and scope.apply(_passed, value=beam, flag=scope["dhi_flag"])
    if beam and scope.job.fill_separation:
        modelled = scope.mean(scope.choosing(separation=scope.job.fill_separation)["bhi"])
        return scope.apply(or_else, value=beam, fallback=modelled)
    return beam


@formula("fill")
def _modelled(dhi_flag: float, ghi: float, drops: float) -> float:
    return 1.0 if not isnan(ghi) and (dhi_flag == MISSING or drops * dhi_flag > MISSING) else 0.0


@formula()
def _energy_above(flag: float, level: float, step_toa: float) -> float:
    return step_toa if flag > level else 0.0


def _flags(name: str, text: str, node: Node, meanings: Sequence[str]) -> Output:
    attrs = {"flag_values": np.arange(len(meanings), dtype=np.float32), "flag_meanings": " ".join(meanings)}
    return Output(Variable(name, "1", text, "status_flag"), [graph.hint(node)], solar=False, attrs=attrs)


def _share(scope: Scope, name: str, text: str, node: Node, level: float) -> Output:
    variable = Variable(name, "1", f"share of the period's extraterrestrial energy for which {text}")
    terms = [scope.apply(_energy_above, flag=graph.hint(node), level=level), scope["step_toa"]]
    return Output(variable, terms, ratio)


def _marks(scope: Scope, name: str, what: str, fill: Node | None, fills: Sequence[str]) -> list[Output]:
    flag = scope[f"{name}_flag"]
    if scope.job.per == "step":
        tested = _flags(f"{name}_flag", f"quality of the input's {what}", flag, VERDICTS)
        filled = fill and _flags(f"{name}_fill_flag", f"how {what} was filled", fill, fills)
    else:
        tested = _share(scope, f"{name}_rejected", f"{what} failed a test", flag, MISSING)
        filled = fill and _share(scope, f"{name}_filled", f"{what} was filled", fill, 0.0)
    return [tested, filled] if filled else [tested]


@offer("quality", "flags of the input for each step, or the shares of a period that were rejected and filled")
def _quality(scope: Scope) -> list[Output]:
    mode = scope.job.quality
    outputs = _marks(scope, "ghi", "global radiation", _filled(scope)["fill"] if mode == "fill" else None, _GHI_FILLS)
    if (mode == "fill" or has(scope, *_SUNSHINE)) and scope.get("estimated_ghi"):
        scope.context.note(f"The estimate serves only to {'check and fill' if mode == 'fill' else 'check'} the input.")
    elif mode == "fill":
        scope.context.note("The input has no sunshine or cloud cover, so long gaps in its radiation stay.")
    if has(scope, *_COMPONENTS) and not scope.job.separation:
        fill = scope.apply(_modelled, ghi=scope["input_ghi"], drops=float(mode in ("drop", "fill")))
        outputs += _marks(scope, "dhi", "beam or diffuse radiation", fill, _DHI_FILLS)
    return outputs


def _added(scope: Scope) -> list[str]:
    """What `coverage` lacks of 1 was filled at the period's KT, and that must be marked too."""
    if not scope.job.quality:
        return []
    return ["quality"] if scope.job.per == "step" else ["quality", "coverage"]


EXTRAS.append(_added)
CHECKS.append(lambda scope: scope.job.fill_separation and lookup("separation", scope.job.fill_separation))
