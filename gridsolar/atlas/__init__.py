"""Maps, GeoTIFFs, regional tables and a page to explore them, from a result's file or Dataset."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gridsolar.atlas.builder import build
    from gridsolar.atlas.maps import draw_map
    from gridsolar.atlas.places.tables import point_table, region_table

__all__ = ["build", "draw_map", "point_table", "region_table"]

# Imported on first use, so that `gridsolar --help` can read the settings without xarray.
_HOMES = {"build": "builder", "draw_map": "maps", "point_table": "places.tables", "region_table": "places.tables"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
