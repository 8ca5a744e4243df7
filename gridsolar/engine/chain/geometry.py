"""The sun's place, in the forms that models ask for."""

from functools import partial

from gridsolar.compiler.graph import Node, Rate
from gridsolar.compiler.jit import formula
from gridsolar.engine.clock import column
from gridsolar.engine.outputs import Output, offer
from gridsolar.engine.scope import Scope, provide, rule
from gridsolar.engine.timeline import LONGEST_SAMPLE
from gridsolar.maths import asin, atan2, degrees, floor
from gridsolar.sun import interval
from gridsolar.sun.air_mass import young
from gridsolar.sun.calendars import HOUR
from gridsolar.variables import VARIABLES

__all__: list[str] = []


@formula()
def solar_elevation(cos_zenith: float) -> float:
    return degrees(asin(cos_zenith))


@formula()
def solar_azimuth(sun_east: float, sun_north: float) -> float:
    return 180.0 + degrees(atan2(-sun_east, -sun_north))


@formula()
def solar_time(utc_hour: float, equation_of_time: float, lon: float) -> float:
    """True solar time in hours, at the middle of the sample."""
    hour = utc_hour + equation_of_time + lon / 15.0
    return hour - 24.0 * floor(hour / 24.0)


provide(interval.height, interval.sun_height, interval.sun_direction, interval.daily_toa)
provide(interval.earth_normal, solar_elevation, solar_azimuth, solar_time, young)

column("morning_sun_y", Rate.PAIR, lambda clock: abs(clock.path.mean[1]))


@formula("sunlit_centre")
def _either_side(morning: float, sun_y: float) -> float:
    return morning if sun_y >= 0.0 else -morning


def _mirrored(name: str, scope: Scope) -> Node | None:
    """On a whole day the sun stands as high after noon as before, so all that follows from its height is done once."""
    if not scope.context.timeline.whole_days:
        return None
    morning = scope.results(interval.sun_height, sun_y=scope["morning_sun_y"])[name]
    return scope.apply(_either_side, morning=morning) if name == "sunlit_centre" else morning


for _name in interval.sun_height.returns:
    rule(_name, priority=1)(partial(_mirrored, _name))


@formula("utc_hour")
def _at_greenwich(clock_hour: float, lon: float) -> float:
    hour = clock_hour - lon / 15.0
    return hour - 24.0 * floor(hour / 24.0)


@rule("utc_hour")
def _utc_hour(scope: Scope) -> Node:
    """Whole days are sampled in each cell's own time, as if it lay at longitude 0."""
    return scope.apply(_at_greenwich) if scope.context.timeline.whole_days else scope["clock_hour"]


def _axis(name: str, scope: Scope) -> Node:
    return scope.results(interval.cell_axes, lon=0.0 if scope.context.timeline.whole_days else scope["lon"])[name]


for _name in interval.cell_axes.returns:
    rule(_name)(partial(_axis, _name))


@rule("lat")
def _lat(scope: Scope) -> Node:
    return scope.grid("lat", scope.context.position["lat"], complete=scope.context.located)


@rule("lon")
def _lon(scope: Scope) -> Node:
    return scope.grid("lon", scope.context.position["lon"], complete=scope.context.located)


@rule("step_toa")
def _step_toa(scope: Scope) -> Node:
    return scope.mean(scope["toa"])


column("reach_hours", Rate.STEP, lambda clock: clock.steps.hours[clock.step])


@rule("true_toa")
def _true_toa(scope: Scope) -> Node | None:
    """Instants hours apart catch more of the day at some longitudes than at others, which would stripe a map."""
    context, steps = scope.context, scope.context.timeline.steps
    apart = steps.hours[steps.row >= 0].max()
    if not context.timeline.instants or apart * HOUR <= LONGEST_SAMPLE or scope.job.per == "step":
        return None
    context.note("The instants are hours apart, so sums are their KT times the period's extraterrestrial energy.")
    if apart > 3.0:
        context.doubt(
            f"Instants {apart:g} hours apart see too little of the sun's path: sums of dni, and on steep planes, "
            "can be out by tens of percent. Use means over the steps if you have them."
        )
    return scope.apply(interval.toa_ahead)


@offer("toa", VARIABLES["toa"].long_name)
def _toa(scope: Scope) -> Output:
    true = scope.get("true_toa")
    return Output(VARIABLES["toa"], [true or scope["step_toa"]], solar=true is None)
