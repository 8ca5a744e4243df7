"""Timing, tables, and the sections of docs/ that hold measured figures."""

import importlib
import os
import pkgutil
import platform
import re
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("GRIDSOLAR_DATA", ROOT.parent / "shared" / "data"))


def best_times(jobs: Mapping[str, Callable[[], object]], repeats: int = 3) -> dict[str, float]:
    """Each job's shortest time in seconds. The jobs take turns, so that they meet the same load."""
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(repeats):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def machine() -> str:
    cpu = Path("/proc/cpuinfo")
    details = cpu.read_text() if cpu.exists() else ""
    found = re.search(r"model name\s*: (.*)", details)
    vectors = " with AVX-512" if "avx512f" in details else " with AVX2" if "avx2" in details else ""
    name = found[1] if found else platform.machine()
    return f"{os.cpu_count()} cores of {name}{vectors}, Python {platform.python_version()}"


def measure(package: str, topics: Sequence[str], footer: str = "") -> None:
    """Run each topic's `section()`, print it, and make it the page docs/<package>/<topic>.md.

    A section's title is a second-level heading, and its links start from docs/.
    """
    modules = pkgutil.iter_modules([str(ROOT / "benchmarks" / package)])
    for topic in topics or [module.name for module in modules if not module.name.startswith("_")]:
        text = importlib.import_module(f"benchmarks.{package}.{topic}").section().strip()
        print(text, end="\n\n", flush=True)
        text = re.sub(r"\]\((?!http)", "](../", re.sub(r"^#(#+ )", r"\1", text, flags=re.MULTILINE))
        command = f"`python -m benchmarks.{package} {topic}`"
        (ROOT / "docs" / package / f"{topic}.md").write_text(f"{text}\n\nMeasured by {command}{footer}.\n")
