"""The `gridsolar` program: finds the commands, and turns errors into exit statuses."""

import atexit
import gc
import importlib
import io
import pkgutil
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import ModuleType
from typing import NoReturn

import click

from gridsolar import jobs
from gridsolar.cli import commands
from gridsolar.cli.console import reporting, say
from gridsolar.cli.options import command_for
from gridsolar.errors import InputError, RunError
from gridsolar.spelling import command_line
from gridsolar.version import __version__

__all__ = ["main", "program"]


class _Commands(click.Group):
    """Each folder of jobs/ is a command. So is each module of commands/, which comes first."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({*_modules(commands, packages=False), *_modules(jobs, packages=True)})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _modules(commands, packages=False):
            command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
            return command
        if cmd_name in _modules(jobs, packages=True):
            return command_for(cmd_name, importlib.import_module(f"{jobs.__name__}.{cmd_name}.settings").COMMAND)
        return None


def _modules(package: ModuleType, packages: bool) -> list[str]:
    return [module.name for module in pkgutil.iter_modules(package.__path__) if module.ispkg == packages]


@click.group(
    "gridsolar", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120}
)
@click.version_option(__version__, prog_name="gridsolar")
def program() -> None:
    """Beam, diffuse and tilted-plane irradiation maps from grids of global radiation or clearness index.

    New here? Try `gridsolar demo`.
    """


@command_line()
def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command and exit: 0 for success, 2 for bad input or usage, 1 for anything else."""
    if arguments is None:  # the process is ours, and need not be tidied as it ends
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):  # a log on Windows may lack "×" or "°"
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with reporting(), _sigterm_as_interrupt():
            program.main(arguments, "gridsolar", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        say(error.format_message())
        sys.exit(2)
    except click.UsageError as error:
        _fail(f"{error.format_message()} See `{error.ctx.command_path if error.ctx else 'gridsolar'} --help`.", 2)
    except InputError as error:
        _fail(str(error), 2)
    except (RunError, OSError) as error:
        _fail(str(error), 1)
    except MemoryError:
        _fail("The memory ran out. Give a smaller --memory or fewer --workers, or read less with --bbox.", 1)
    except click.Abort as error:
        say(str(error.__cause__ or "") or "Stopped.")
        sys.exit(1)
    sys.exit(0)


@contextmanager
def _sigterm_as_interrupt() -> Iterator[None]:
    """Batch systems send SIGTERM at the time limit. Stop as cleanly as for Ctrl-C."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _fail(message: str, status: int) -> NoReturn:
    say(f"Error: {message}")
    sys.exit(status)
