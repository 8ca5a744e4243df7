"""Cells whose values were taken some time after their stamps, as by a satellite's scan or on a solar clock."""

from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.scope import Scope, rule
from gridsolar.maths import isnan

__all__: list[str] = []


@formula("lon")
def _under_the_same_sun(lon: float, time_lag: float) -> float:
    """Four minutes later the sun stands as it does now one degree further east."""
    return lon if isnan(time_lag) else lon + time_lag / 240.0


@rule("lon", priority=1)
def _lon(scope: Scope) -> Node | None:
    context = scope.context
    if "time_lag" not in context.dataset or context.timeline.whole_days:
        return None
    lag = context.dataset["time_lag"]
    if scope.job.per == "step":  # so that the result's steps can be read again
        context.maps["time_lag"] = lag
    lon = scope.grid("lon", context.position["lon"], complete=context.located)
    return scope.apply(_under_the_same_sun, lon=lon, time_lag=scope.grid("time_lag", lag, complete=True))
