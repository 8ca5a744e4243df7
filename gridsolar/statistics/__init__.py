"""Distributions, synthetic weather, climatology, climate change and validation, on grids and lazily."""

from gridsolar.statistics import distributions
from gridsolar.statistics.adjustment import adjust, quantile_mapping
from gridsolar.statistics.climate_change import change
from gridsolar.statistics.climatology import summarise
from gridsolar.statistics.family import Distribution
from gridsolar.statistics.persistence import effective_sample_size
from gridsolar.statistics.quality import check_components, check_global
from gridsolar.statistics.synthetic.synthesis import synthesise
from gridsolar.statistics.typical import design_hours, typical_year
from gridsolar.statistics.validation.errors import bias, compare, correlation, error_statistics, error_variance, rmse

__all__ = [
    "Distribution",
    "adjust",
    "bias",
    "change",
    "check_components",
    "check_global",
    "compare",
    "correlation",
    "design_hours",
    "distributions",
    "effective_sample_size",
    "error_statistics",
    "error_variance",
    "quantile_mapping",
    "rmse",
    "summarise",
    "synthesise",
    "typical_year",
]
