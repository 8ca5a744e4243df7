"""The time and memory of whole commands."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost(folder: Path, *command: object) -> Cost:
    """The wall time of a command, and the most memory that it and its children held together."""
    # As in any ordinary installation, Python may keep its bytecode.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    environment.setdefault("PYTHONPYCACHEPREFIX", str(folder / "bytecode"))
    start, peak, log = time.perf_counter(), 0, folder / "log.txt"
    with log.open("w") as file:
        process = psutil.Popen([*map(str, command)], stdout=file, stderr=subprocess.STDOUT, env=environment)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
            time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(log.read_text())
    return Cost(time.perf_counter() - start, peak / 1e6)


def our_cost(folder: Path, *arguments: object, repeats: int = 3) -> Cost:
    """The quickest run, so not the first, which may compile."""
    command = (sys.executable, "-m", "gridsolar", *arguments, "-o", folder / "ours.nc", "--overwrite")
    return min(cost(folder, *command) for _ in range(repeats))
