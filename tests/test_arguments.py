import importlib
import pkgutil
import pydoc

from gridsolar import models, statistics, sun, terrain
from gridsolar.arguments import describe
from gridsolar.ufunc import Model


def test_no_public_model_has_an_undescribed_argument():
    families = [
        importlib.import_module(each.name) for each in pkgutil.iter_modules(models.__path__, "gridsolar.models.")
    ]
    public = [getattr(package, name) for package in (*families, sun, statistics, terrain) for name in package.__all__]
    found = [each for each in public if isinstance(each, Model)]
    lacking = {
        name
        for model in found
        for name in model.__signature__.parameters
        if not describe(model.formula.function.__name__, name)
    }
    assert len(found) > 300 and not lacking, f"Describe {sorted(lacking)} in gridsolar/arguments.py."


def test_help_gives_each_arguments_meaning_and_unit():
    from gridsolar.models import clearsky, cloud, longwave

    shown = " ".join(pydoc.render_doc(clearsky.aod_at).split())
    assert "measured_at : float or array Wavelength of `aod`; in nm." in shown and "default 1.3" in shown
    assert "Air temperature; in K." in longwave.esra.__doc__  # a subclass
    assert "With a = 0.18, b = 0.55." in cloud.penman.__doc__ and "\na : " not in cloud.penman.__doc__
    assert Model.__doc__.startswith("A scalar function")
