"""What a run can write: each variable is some sums over time, and a way to combine them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import xarray as xr

from gridsolar.compiler.graph import Node
from gridsolar.engine.scope import Scope
from gridsolar.variables import Variable

__all__ = ["OUTPUTS", "Output", "offer", "ratio", "stack"]


def stack(*means: Any) -> Any:
    return means[0] if len(means) == 1 else np.stack(means)


def ratio(*means: Any) -> Any:
    """The first mean over the second, and so on in pairs. Zero where there is nothing to divide by."""
    pairs = zip(means[::2], means[1::2], strict=True)
    return stack(*(top / np.where(bottom == 0, bottom.dtype.type(np.inf), bottom) for top, bottom in pairs))


@dataclass(frozen=True)
class Output:
    """A variable of the result.

    The kernel sums each of `terms`, a value for each step. Their means over a period, with gaps filled, go to
    `combine`, a module-level function. It returns the axes of `dims`, flattened or not, before those of its arguments.
    A variable in W m-2 is then converted to the job's units, and one in hours is taken as a share of the time.
    """

    variable: Variable
    terms: Sequence[Node]
    combine: Callable[..., Any] = stack
    dims: Sequence[xr.DataArray] = ()  # a coordinate for each leading dimension, such as the planes
    # Solar terms are zero in the dark, and their gaps are weighed by extraterrestrial energy. Others' are by time.
    solar: bool = True
    # "mean" stays as `combine` gives it, even in W m-2. For "coverage", `combine` gets each term's coverage.
    # A "yield" is a share of rated power, which is summed to kWh for each kW wherever radiation is summed.
    kind: Literal["sum", "mean", "coverage", "yield"] = "sum"
    attrs: dict[str, Any] = field(default_factory=dict)


Builder = Callable[[Scope], Output | Sequence[Output]]

OUTPUTS: dict[str, tuple[str, Builder]] = {}


def offer(name: str, description: str) -> Callable[[Builder], Builder]:
    """Make a name valid in --variables."""

    def register(build: Builder) -> Builder:
        OUTPUTS[name] = (description, build)
        return build

    return register
