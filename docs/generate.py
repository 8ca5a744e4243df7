"""Write what follows from the code: the typed public functions, and the pages of commands, models and products.

`make docs` runs this, and the tests fail if one of the files is out of date.
"""

import importlib
import inspect
import re
import subprocess
import sys
import textwrap
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import click
from pydantic.fields import FieldInfo

from gridsolar.cli.app import program
from gridsolar.engine import catalogue
from gridsolar.io.meaning.products import PRODUCTS, Product
from gridsolar.settings import Settings, flag_of
from gridsolar.spelling import spelled

ROOT = Path(__file__).parents[1]

# Each public function: the module that does its work, and the settings that are its keywords.
FUNCTIONS = {
    "open_dataset": ("io.reader", "io.options.ReadOptions"),
    "inspect": ("jobs.inspect", "io.options.ReadOptions"),
    "irradiation": ("jobs.run.work", "engine.job.Job"),
    "run": ("jobs.run.work", "execution.options.RunJob"),
    "clearsky": ("jobs.clearsky.work", "jobs.clearsky.settings.ClearSkyJob"),
    "calibrate": ("jobs.calibrate.work", "jobs.calibrate.settings.CalibrationJob"),
    "merge": ("jobs.merge.work", "jobs.merge.settings.MergeSettings"),
    "stats": ("jobs.stats.work", "jobs.stats.settings.StatsSettings"),
    "typical_year": ("jobs.stats.work", "jobs.stats.settings.TypicalYearSettings"),
    "write_epw": ("jobs.stats.work", "jobs.stats.settings.EpwSettings"),
    "synth": ("jobs.synth.work", "jobs.synth.settings.SynthSettings"),
    "change": ("jobs.change.work", "jobs.change.settings.ChangeSettings"),
    "adjust": ("jobs.adjust.work", "jobs.adjust.settings.AdjustSettings"),
    "validate": ("jobs.validate.work", "jobs.validate.settings.ValidateSettings"),
}

# What a caller may give is wider than what a field holds once it is checked. These go by its name, then its metavar.
_BY_NAME = {
    "planes": "AnyPlane | Sequence[AnyPlane | Sequence[float]]",
    "plane": "AnyPlane | Sequence[float]",
    "pv_system": "PVSystem | str",
    "bands": "str | Sequence[Any]",
    "missing": "str | float | Sequence[str | float]",
    "memory": "int | str",
    "regions": "Shapes",
    "clip": "Shapes",
    "weights": "Source",
    "horizons": "PathLike",
    "scheduler": "PathLike",
    "ephemeris": 'Literal["yallop", "bourges", "esra", "dogniaux"] | Model',
    "distribution": "str | Family",
}
_BY_METAVAR = {
    r"(VALUE|KELVIN)\|FILE.*": "Amount",
    r"FILE.*|RECORD": "Source",
    r"DATE": "str | int | date",
    r"ZONE": "str | float",
    r"START-END|FIRST-LAST": "str | Sequence[float]",
    r"YEAR-YEAR": "str | int | Sequence[int]",
}
_ANY_INPUT = "A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result."
_POSITIONAL = dict.fromkeys(("source", "data", "inputs", "grid"), _ANY_INPUT) | {
    "like": "A file or an xarray object whose cells and times to use.",
    "other": "The future, if `data` does not hold both periods.",
    "reference": "The measurements, or another record to match or compare with.",
    "stations": "One table of many stations, several files, or a dataset.",
    "output": "Where to write: a name that ends in .nc, .zarr or .csv.",
    "path": "Where to write.",
    "chunks": "Dask's chunks, as in xarray. None leaves dask out.",
}
_MODELS = re.compile(r".*(separation|transposition|_model)|clearsky|profile")

_HEAD = '''"""The public functions, with their settings as typed keywords. `make docs` writes this file."""

# mypy: disable-error-code="empty-body"
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal

import pandas as pd
import xarray as xr

from gridsolar.jobs.declared import Amount, AnyPlane, PathLike, Shapes, Source, done_by
from gridsolar.models.pv.systems import PVSystem
from gridsolar.statistics.family import Family
from gridsolar.ufunc import Model
'''


def _load(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(f"gridsolar.{module}"), name)


def _members(annotation: Any) -> list[Any]:
    if get_origin(annotation) in (Union, UnionType):
        return [member for each in get_args(annotation) for member in _members(each)]
    return _members(get_args(annotation)[0]) if get_origin(annotation) is Annotated else [annotation]


def _accepted(annotation: Any) -> str:
    if get_origin(annotation) is Literal:
        return f"Literal[{', '.join(map(repr, get_args(annotation)))}]"
    if get_origin(annotation) is dict:
        return "Mapping[str, Any] | str | Sequence[str]"
    if get_origin(annotation) is tuple:
        item = _accepted(_members(get_args(annotation)[0])[0])
        return f"{'str' if item == 'str' else f'str | {item}'} | Sequence[{item}]"
    return str(annotation.__name__)


def _keyword(name: str, field: FieldInfo) -> str:
    members, metavar = _members(field.annotation), flag_of(name, field).metavar or ""
    kind = _BY_NAME.get(name) or next((kind for key, kind in _BY_METAVAR.items() if re.fullmatch(key, metavar)), None)
    kind = kind or " | ".join(_accepted(each) for each in members if each is not NoneType)
    if _MODELS.fullmatch(name) and kind.startswith("str"):
        kind = kind.replace("str", "str | Model")
    if field.is_required():
        return f"{name}: {kind}"
    default = field.get_default(call_default_factory=True)
    if default in (None, (), {}):
        return f"{name}: {kind}{'' if kind == 'Any' else ' | None'} = None"
    return f"{name}: {kind} = {default!r}"


def _entry(name: str, field: FieldInfo) -> str:
    text = spelled(" ".join((field.description or "").split()))
    text = re.sub(r"Repeat it for several\.|Repeatable\.", "Give a list for several.", text)
    return f"{name}\n" + textwrap.fill(text, 114, initial_indent="    ", subsequent_indent="    ")


def _function(name: str, home: str, settings: type[Settings]) -> str:
    work = _load(f"{home}.{name}")
    signature = inspect.signature(work)
    own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    fields = {key: field for key, field in settings.model_fields.items() if key not in {each.name for each in own}}
    parameters = []
    for each, following in zip(own, [*own[1:], None], strict=True):
        kind = {"output": "PathLike", "path": "PathLike", "chunks": "Any"}.get(each.name, "Source")
        default = "" if each.default is each.empty else f"{' | None' * (each.default is None)} = {each.default!r}"
        parameters += ["*"] * (each.kind == each.KEYWORD_ONLY and "*" not in parameters)
        parameters += [f"{each.name}: {kind}{default}"]
        parameters += ["/"] * (each.kind == each.POSITIONAL_ONLY != getattr(following, "kind", None))
    parameters += ["*"] * ("*" not in parameters) + [_keyword(*each) for each in fields.items()]
    returns = re.search(r"-> (.*?):\n", inspect.getsource(work))
    entries = [f"{each.name}\n    {_POSITIONAL[each.name]}" for each in own] + [
        _entry(*each) for each in fields.items()
    ]
    text = f"{inspect.getdoc(work)}\n\nParameters\n----------\n" + "\n".join(entries)
    body = textwrap.indent(f'"""{text}\n"""', "    ")
    return f'@done_by("{home}")\ndef {name}({", ".join(parameters)},) -> {returns and returns[1]}:\n{body}\n'


def api() -> str:
    functions = [_function(name, home, _load(settings)) for name, (home, settings) in FUNCTIONS.items()]
    text = "\n\n".join([_HEAD, f"__all__ = {sorted(FUNCTIONS)}\n", *functions])
    for step in (["check", "--fix", "--exit-zero", "--quiet"], ["format"]):
        command = [sys.executable, "-m", "ruff", *step, "--stdin-filename", "gridsolar/api.py"]
        text = subprocess.run(command, input=text, cwd=ROOT, capture_output=True, encoding="utf-8", check=True).stdout
    return text


def commands() -> str:
    parent = click.Context(program, info_name="gridsolar", terminal_width=100, **program.context_settings)
    lines = ["# Commands", "", "This page is what `gridsolar COMMAND --help` prints."]
    for name in program.list_commands(parent):
        command = program.get_command(parent, name)
        assert command is not None
        lines += ["", f"## {name}", "", "```text", command.get_help(click.Context(command, parent, name)), "```"]
    return "\n".join(lines) + "\n"


def _product(product: Product) -> str:
    shown = ("ghi", "kt", "bhi", "dhi", "dni", "sunshine", "cloud_cover")
    names = ", ".join(f"`{product.names[each].split()[0]}`" for each in shown if each in product.names)
    recipes = ", ".join(f"[{name}](../recipes/{name}.toml)" for name in product.recipes.split())
    return f"| {' | '.join((product.name, names, product.values, product.also, product.tested, recipes))} |\n"


def products() -> str:
    return f"""# Products

This is what gridsolar expects of each provider's grids where a file is silent and its values agree. See
[Inputs](inputs.md) for all other grids, and [Tables and maps](tables.md) for stations, GeoTIFF and NSRDB.

| Product | Main variables | A value is | Also handled | Tested on | Recipes |
| --- | --- | --- | --- | --- | --- |
{"".join(map(_product, PRODUCTS))}
A borrowed name makes no product: `ssrd` is ERA5's only in a file that names ECMWF or ERA5, or that names no one and
spells its units as ECMWF does.

To add a product, describe it in `gridsolar/io/meaning/products.py`. `make docs` then writes this page.
"""


FILES = {
    "gridsolar/api.py": api,
    "docs/commands.md": commands,
    "docs/models.md": catalogue.reference,
    "docs/products.md": products,
}

if __name__ == "__main__":
    for path, write in FILES.items():
        (ROOT / path).write_text(write(), "utf-8")
