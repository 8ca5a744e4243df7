"""The rules that lead from the input to each variable. Importing this package registers them all.

A quantity such as `ghi` is its value at a sample; `step_ghi` is its mean over the input's step. For input of an hour or
less the two are the same.
"""

import importlib
import pkgutil

from gridsolar.engine.chain.hooks import check, open_input, variables

__all__ = ["check", "open_input", "variables"]

for _module in pkgutil.walk_packages(__path__, f"{__name__}."):
    importlib.import_module(_module.name)
