"""Every registered model is held to its bounds, to laziness and to missing in, missing out.

Arguments are drawn by their names from one physically possible world, with its edges: night, the horizon, the poles,
no light at all. All is in single precision, which is the engine's. Compiling each form takes most of a second, so only
the long test does that; the others run the plain functions.
"""

import importlib
import inspect
import pickle

import dask
import numpy as np
import pytest
import xarray as xr

from gridsolar.engine import catalogue  # noqa: F401 - registers every family
from gridsolar.ufunc import REGISTRY

SIZE = 600
RANGES = {
    "albedo": (0, 0.9),
    "angstrom_alpha": (0, 2.5),
    "angstrom_beta": (0, 0.5),
    "aod380": (0, 1.5),
    "aod500": (0, 1),
    "aod550": (0, 1),
    "azimuth": (0, 360),
    "bare_above": (273, 280),
    "clearsky_index": (0, 1.5),
    "cloud_cover": (0, 1),
    "cloud_high": (0, 1),
    "cloud_low": (0, 1),
    "cloud_medium": (0, 1),
    "day_of_year": (0.5, 366.5),
    "days": (-18000, 36000),
    "declination": (-23.45, 23.45),
    "effective_irradiance": (0, 1400),
    "elevation": (-400, 5000),
    "gcr": (0, 1),
    "ground_temperature": (220, 340),
    "kt": (0, 1),
    "lat": (-90, 90),
    "linke": (1.5, 10),
    "longwave_down": (80, 500),
    "longwave_net": (-300, 100),
    "longwave_tilted": (50, 700),
    "longwave_up": (130, 700),
    "lon": (-180, 180),
    "module_temperature": (220, 370),
    "noon_elevation": (-23, 90),
    "ozone": (0.1, 0.6),
    "pressure": (500, 1060),
    "pv_dc": (0, 1.4),
    "relative_humidity": (0, 1),
    "relative_sunshine": (0, 1),
    "seasonal_factor": (1, 2.5),
    "snow_below": (260, 273),
    "solar_azimuth": (0, 360),
    "solar_time": (0, 24),
    "surface_temperature": (220, 340),
    "temperature": (220, 325),
    "tilt": (0, 180),
    "water": (0, 7),
    "wavelength": (300, 4000),
    "wind_speed": (0, 30),
}


def _world():
    rng = np.random.default_rng(5)

    def draw(low, high):
        """A tenth of the values lie at each end."""
        return low + (high - low) * np.clip(rng.uniform(-0.125, 1.125, SIZE), 0, 1)

    world = {name: draw(*limits) for name, limits in RANGES.items()}
    elevation = np.where(rng.random(SIZE) < 0.3, rng.choice([-30, -2, 0, 0.01, 1, 90], SIZE), rng.uniform(0, 90, SIZE))
    height, tilt = np.sin(np.radians(elevation)), np.radians(world["tilt"])
    across = np.sqrt(1 - height**2) * np.cos(np.radians(world["solar_azimuth"] - world["azimuth"]))
    incidence = height * np.cos(tilt) + across * np.sin(tilt)
    extra, diffuse_fraction = draw(1316, 1408), np.where(height > 0, draw(0.05, 1), 1)
    toa = extra * np.maximum(height, 0)
    ghi = np.where(height > 0, world["kt"] * toa, draw(0, 5))  # twilight
    bhi = ghi * (1 - diffuse_fraction)
    dni = bhi / np.maximum(height, 1e-9)
    saturation = 6.112 * np.exp(17.62 * (world["temperature"] - 273.15) / (world["temperature"] - 30.03))
    steady = -np.tan(np.radians(world["lat"])) * np.tan(np.radians(world["declination"]))
    sunset = np.degrees(np.arccos(np.clip(steady, -1, 1)))
    return world | {
        "air_mass": 35 / np.sqrt(1224 * np.maximum(height, 0) ** 2 + 1),
        "bhi": bhi,
        "cos_facing": incidence,
        "cos_incidence": incidence,
        "cos_tilt": np.cos(tilt),
        "cos_zenith": height,
        "day_length": sunset / 7.5,
        "dew_point": world["temperature"].clip(max=305) - draw(0, 30),
        "dhi": ghi - bhi,
        "diffuse_fraction": diffuse_fraction,
        "diffuse_illuminance": 120 * (ghi - bhi),
        "dni": dni,
        "dni_extra": extra,
        "ghi": ghi,
        "ghi_clear": 0.75 * toa,
        "gti": ghi - bhi + dni * np.maximum(incidence, 0),
        "illuminance": 110 * ghi,
        "month": rng.integers(1, 13, SIZE),
        "sin_tilt": np.sin(tilt),
        "solar_elevation": elevation,
        "sunset_hour_angle": sunset,
        "toa": toa,
        "vapour_pressure": np.minimum(saturation * world["relative_humidity"], 60),
    }


WORLD = {name: values.astype(np.float32) for name, values in _world().items()}


def arguments_of(model):
    """All that the model requires, and the options that the world has."""
    arguments = {}
    for name, parameter in inspect.signature(model).parameters.items():
        if name in WORLD:
            arguments[name] = WORLD[name]
        else:
            assert parameter.default is not inspect.Parameter.empty, f"Give `{name}` a range in this file."
    return arguments


def results_of(model, arguments):
    results = model(**arguments)
    return results if isinstance(results, tuple) else (results,)


def refuse_to_compute(*args, **kwargs):
    raise AssertionError("The model computed its input.")


def first(arguments, count):
    return [{name: values[index] for name, values in arguments.items()} for index in range(count)]


def assert_within_bounds(results, model, arguments):
    for result, variable in zip(results, model.variables, strict=True):
        low, high = np.float32(variable.bounds)
        faults = np.flatnonzero(~(np.isfinite(result) & (result >= low) & (result <= high)))
        case = {name: values[faults[:1]] for name, values in arguments.items()}
        assert not faults.size, f"{variable.name} = {result[faults[0]]} at {case}"


def plainly(model, cases):
    with np.errstate(all="ignore"):
        return np.array([np.ravel(model.formula.function(**case, **model.coefficients)) for case in cases]).T


MODELS = [REGISTRY[key] for key in sorted(REGISTRY)]
# A form's sets of coefficients share one loop.
FORMS = {model.formula: [each for each in MODELS if each.formula is model.formula] for model in MODELS}
LAZY = {name: xr.DataArray(values, dims="case").chunk(SIZE // 2) for name, values in WORLD.items()}


def lazily(model):
    with dask.config.set(scheduler=refuse_to_compute):
        return results_of(model, {name: LAZY[name] for name in arguments_of(model)})


def label(model):
    return f"{model.family}.{model.name}"


@pytest.mark.parametrize("model", MODELS, ids=label)
def test_it_is_bounded_described_and_exported(model):
    arguments = arguments_of(model)
    assert_within_bounds(plainly(model, first(arguments, 150)).astype(np.float32), model, arguments)
    assert model.source and model.validity and model.formula.function.__doc__
    assert pickle.loads(pickle.dumps(model)) is model
    parts = model.__module__.split(".")
    package = importlib.import_module(".".join(parts[: 3 if parts[1] == "models" else 2]))
    assert any(getattr(package, name) is model for name in package.__all__)


@pytest.mark.parametrize("model", [models[0] for models in FORMS.values()], ids=label)
def test_lazy_in_lazy_and_labelled_out(model):
    found = [(result.name, result.attrs["units"], result.dtype, result.chunks) for result in lazily(model)]
    assert found == [(each.name, each.units, np.float32, LAZY["kt"].chunks) for each in model.variables]


@pytest.mark.long
@pytest.mark.parametrize("models", FORMS.values(), ids=lambda models: label(models[0]))
def test_the_compiled_loop(models):
    """It is bounded, agrees with plain Python, gives the same bits in chunks, and keeps gaps."""
    for model in models:
        arguments = arguments_of(model)
        results = results_of(model, arguments)
        assert_within_bounds(results, model, arguments)
        plain = plainly(model, first({name: values.astype(float) for name, values in arguments.items()}, 100))
        for compiled, expected, variable in zip(results, plain, model.variables, strict=True):
            assert compiled.dtype == np.float32
            # Rounding may tip a case over a model's threshold, or turn the azimuth of a level plane.
            close = np.isclose(compiled[:100], expected, rtol=1e-3, atol=1e-4 * np.percentile(np.abs(expected), 90))
            assert close.sum() >= 97, f"{model.name}, {variable.name}: {compiled[:100][~close]} for {expected[~close]}"
    np.testing.assert_array_equal(dask.compute(*lazily(model), scheduler="synchronous"), results)
    gaps = np.arange(SIZE) % 2 == 0
    for name in set(arguments) & set(model.formula.required):
        results = results_of(model, arguments | {name: np.where(gaps, np.float32("nan"), arguments[name])})
        assert all((np.isnan(result) == gaps).all() for result in results), name
