"""Each model follows its printed equation. `python -m benchmarks.accuracy mutation` counts what it catches."""

import numpy as np
import pytest

from gridsolar.engine import catalogue  # noqa: F401 - registers every family
from gridsolar.statistics import distributions
from gridsolar.ufunc import REGISTRY
from tests.models.printed import TABLE


@pytest.mark.parametrize("entry", TABLE, ids=lambda entry: entry.name)
def test_it_gives_the_worked_values(entry):
    with np.errstate(all="ignore"):
        assert not (fault := entry.fault()), fault


def test_every_model_has_worked_values():
    models = {*REGISTRY.values(), *(getattr(distributions, name) for name in distributions.__all__)}
    lacking = sorted(model.name for model in models - {entry.subject for entry in TABLE})
    assert not lacking, f"Write out the equations of {lacking} in tests/models/printed/."
