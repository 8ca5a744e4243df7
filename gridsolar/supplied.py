"""What the statistics need of the layers above them, which they may not import. `gridsolar/__init__.py` supplies it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    import xarray as xr

__all__ = ["Reading", "reading"]


class Reading(Protocol):
    def read_chunked(self, inputs: Any) -> "xr.Dataset":
        """The canonical dataset of whatever a user may give."""

    def regridded(self, data: "xr.Dataset", like: "xr.Dataset", labels: tuple[str, str]) -> "xr.Dataset":
        """A dataset on the cells of another."""


reading: Callable[[], Reading]
