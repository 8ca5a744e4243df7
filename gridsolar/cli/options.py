"""Command-line options made from a settings class."""

import gc
import importlib
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from types import ModuleType
from typing import Any, TypeVar

import click
from pydantic.fields import FieldInfo

from gridsolar.errors import InputError
from gridsolar.settings import Settings, choices, flag_of

__all__ = ["SectionedCommand", "command_for", "given", "job_from", "options"]

Job = TypeVar("Job", bound=Settings)


def options(settings: type[Settings], skip: Collection[str] = ()) -> Callable[[Any], Any]:
    """Give a command an option for each field. Values reach it as text, for `Settings.of` to check."""

    def decorate(command: Any) -> Any:
        for name, field in reversed(settings.model_fields.items()):
            if name not in skip:
                command = _option(name, field, _topic(settings, name))(command)
        return command

    return decorate


def command_for(name: str, settings: type[Settings], *more: Any) -> click.Command:
    """The command that hands its settings, and `more`, to `carry_out` of the module jobs/NAME/work.py."""

    def run(inputs: tuple[str, ...], **flags: Any) -> None:
        job = job_from(settings, name, inputs, flags)
        _imported(f"gridsolar.jobs.{name}.work").carry_out(job, *more)

    optional = settings.arguments.startswith("[") and settings.arguments.endswith("]")
    command = options(settings, skip=["inputs"])(run)
    command = click.argument("inputs", nargs=-1, required=not optional, metavar=settings.arguments)(command)
    epilog = f"Example: gridsolar {name} {settings.example}"
    return click.command(name, SectionedCommand, help=settings.__doc__, epilog=epilog)(command)


def _imported(name: str) -> ModuleType:
    """Importing makes many objects and no garbage, so spare the collector its walks through them."""
    if name not in sys.modules:
        usual = gc.get_threshold()
        gc.set_threshold(0)  # not `disable`, which dask would notice and keep up
        try:
            importlib.import_module(name)
        finally:
            gc.freeze()
            gc.set_threshold(*usual)
    return sys.modules[name]


def given(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The options that the user typed."""
    return {name: value for name, value in flags.items() if value is not None and value != ()}


def job_from(settings: type[Job], command: str, inputs: Sequence[str], flags: Mapping[str, Any]) -> Job:
    """A command's settings. The first input may be a recipe, which options and further inputs override."""
    recipe, path = {}, None
    if inputs and inputs[0].lower().endswith(".toml"):
        from gridsolar.io.files.recipe import read_recipe

        path, recipe, inputs = inputs[0], read_recipe(inputs[0]), inputs[1:]
    if (meant := recipe.pop("command", command)) != command:
        raise InputError(f"The recipe is for `gridsolar {meant}`, not `gridsolar {command}`.")
    job = settings.of(recipe, given(flags), {"inputs": list(inputs) or None})
    for target in filter(None, (getattr(job, name, None) for name in job.outputs if path)):
        from gridsolar.io.writing.guard import check_apart

        check_apart(target, [path])
    return job


class SectionedCommand(click.Command):
    """Its help lists the options under their topics, with that of the output file first."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for parameter in self.get_params(ctx):
            topic = "Options" if parameter.name in ("output", "overwrite") else getattr(parameter, "topic", "Options")
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(topic, []).append(record)
        for topic, records in sections.items():
            with formatter.section(topic):
                formatter.write_dl(records)


class _Option(click.Option):
    def __init__(self, *args: Any, topic: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.topic = topic


def _topic(settings: type[Settings], name: str) -> str:
    """The topic of the class that brings in a field."""
    return next(
        base.topic for base in reversed(settings.__mro__) if issubclass(base, Settings) and name in base.model_fields
    )


def _option(name: str, field: FieldInfo, topic: str) -> Callable[[Any], Any]:
    flag = flag_of(name, field)
    text = " ".join((field.description or "").split())
    spellings = [flag.short, flag.name] if flag.short else [flag.name]
    if field.annotation is bool:
        return click.option(*spellings, name, is_flag=True, default=None, help=text, cls=_Option, topic=topic)
    default = None if field.is_required() or field.default_factory else field.default
    if shown := ",".join(map(str, default)) if isinstance(default, tuple) else "" if default is None else str(default):
        text += f"  [default: {shown}]"
    metavar = flag.metavar or "|".join(choices(field.annotation)) or "VALUE"
    return click.option(
        *spellings, name, metavar=metavar, multiple=flag.repeatable, help=text, cls=_Option, topic=topic
    )
