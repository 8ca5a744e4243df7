"""Means by hour of day. Each mixes clear days with dull ones, and so has more beam than one hour of its clearness."""

from gridsolar.compiler.graph import Node
from gridsolar.engine.scope import Scope, rule
from gridsolar.io.meaning.cycles import MEAN_DAYS
from gridsolar.models.separation import erbs_monthly_all_year

__all__: list[str] = []


@rule("diffuse_fraction", priority=5)
def _diffuse_fraction(scope: Scope) -> Node | None:
    if MEAN_DAYS not in scope.context.dataset.attrs or scope.job.separation:
        return None
    scope.context.note(f"Means by hour of day are split by a model for months, {erbs_monthly_all_year.name}.")
    return scope.apply(erbs_monthly_all_year)
