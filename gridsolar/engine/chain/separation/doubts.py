"""Places unlike any station of the default separation's fit."""

from gridsolar.engine.chain.air.albedo import polar_ice, some_places
from gridsolar.engine.chain.air.world import world_map
from gridsolar.engine.context import Context

__all__ = ["doubt_the_ground"]

_HIGH = 3000.0  # m
_PLATEAUS = ((26.0, 45.0, 66.0, 105.0), (-36.0, 8.0, -80.0, -63.0))  # south, north, west, east: High Asia, the Andes


def doubt_the_ground(context: Context) -> None:
    """Only where most of the grid is concerned, or every map of the world would warn."""
    held, remedy = set(context.dataset.data_vars), "Give the input's own beam or diffuse if it has one."
    if {"bhi", "dni", "dhi"} & held:
        return
    if polar_ice(context).mean() > 0.5:
        bare = context.job.albedo is None and not {"albedo", "snow_cover", "snow_depth"} & held
        context.doubt(
            "Over polar ice, cloud and the ground are so bright that separation takes much diffuse light for beam: "
            f"at the South Pole it finds about half of the diffuse. {remedy}"
            + " Tilted planes there need --albedo, about 0.8."
            * bare
        )
    elif _on_a_plateau(context):
        context.doubt(
            f"Most cells lie above {_HIGH:.0f} m, where separation takes the bright sky of thin air for snow. dni may "
            f"be up to 20 % too low, which is more than dni_uncertainty says, and dhi far too high. {remedy}"
        )


def _on_a_plateau(context: Context) -> bool:
    """The map of heights is not opened for other parts of the world."""
    places = some_places(context)
    lat, lon = places.values()
    near = any(((lat > s) & (lat < n) & (lon > w) & (lon < e)).mean() > 0.5 for s, n, w, e in _PLATEAUS)
    return near and bool(
        (world_map("elevation", {n: each.compute() for n, each in places.items()}) > _HIGH).mean() > 0.5
    )
