"""An atlas's folder: the names of its files, the list of them, and whether a folder may be replaced."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from gridsolar.atlas.content.layers import Layer
from gridsolar.errors import InputError
from gridsolar.version import __version__

__all__ = ["check_replaceable", "named", "write_manifest"]

_MANIFEST, _FORMAT = "atlas.json", 1
# What file managers and GIS programs leave behind by themselves.
_LITTER = re.compile(r"\.DS_Store|Thumbs\.db|desktop\.ini|.*\.aux\.xml")


def write_manifest(folder: Path) -> None:
    manifest = {"gridsolar_atlas_format": _FORMAT, "gridsolar_version": __version__, "files": sorted(_files(folder))}
    (folder / _MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n")


def named(layers: Sequence[Layer]) -> dict[str, Layer]:
    """Names that are safe and distinct as files on any system."""
    names: dict[str, Layer] = {}
    for layer in layers:
        name = re.sub(r"[^a-z0-9-]+", "_", f"{layer.variable} {layer.plane}".lower().replace(".", "p")).strip("_-")[:80]
        while not name or name in names or name.endswith(("_months", "_seasons")):
            name += f"_{len(names) + 1}"
        names[name] = layer
    return names


def _files(folder: Path) -> Iterator[str]:
    paths = (path for path in folder.rglob("*") if not path.is_dir() and not _LITTER.fullmatch(path.name))
    return (path.relative_to(folder).as_posix() for path in paths)


def check_replaceable(folder: Path) -> None:
    """A folder is replaced whole, so it may hold nothing but an earlier atlas."""
    if folder.is_file():
        raise InputError(f"{folder} is a file, but an atlas is a folder. Choose another name.")
    if not folder.is_dir():
        return
    if folder.resolve() in (Path.cwd(), *Path.cwd().parents):
        raise InputError(
            f"An atlas replaces its folder whole, so it cannot be {folder}, where you are. Name a new one."
        )
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
        is_newer, own = manifest["gridsolar_atlas_format"] > _FORMAT, {_MANIFEST, *manifest["files"]}
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        is_newer, own = False, set()
    if is_newer:
        raise InputError(f"{folder} was made by a newer gridsolar. Upgrade, or choose another folder.")
    if foreign := next((name for name in _files(folder) if name not in own), None):
        raise InputError(
            f"{folder} holds files that are no part of an atlas, such as {foreign}, and they would be lost. "
            "Choose a new folder, or move them away."
        )
