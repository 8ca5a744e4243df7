"""The folder OUT.partial, which holds a run's finished work and says which run it belongs to."""

import json
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any
from uuid import uuid4

from gridsolar.errors import InputError
from gridsolar.execution.cutting.layout import Layout
from gridsolar.execution.restart.records import written
from gridsolar.io.writing.scratch import MANIFEST, Scratch
from gridsolar.version import RESTART_FORMAT, __version__

__all__ = ["State"]


def _names(message: str, path: str) -> bool:
    return bool(re.search(rf"(?<![\w.-]){re.escape(Path(path).name)}(?![\w-])", message))


@dataclass
class State(Scratch):
    admitted: bool = False  # whether this run has been let in

    @property
    def _manifest(self) -> Path:
        return self.folder / MANIFEST

    @property
    def started(self) -> bool:
        return self._manifest.exists()

    @property
    def has_work(self) -> bool:
        return any(True for pattern in ("*/*.npz", "*/*.done") for _ in self.folder.glob(pattern))

    @property
    def published(self) -> bool:
        return (self.folder / "published").exists()

    def mark_published(self) -> None:
        (self.folder / "published").touch()

    @property
    def publishing(self) -> bool:
        """Whether some of several outputs may already be this run's."""
        return (self.folder / "publishing").exists()

    def mark_publishing(self) -> None:
        (self.folder / "publishing").touch()

    @property
    def manifest(self) -> dict[str, Any]:
        """What is recorded of the run, if one has started."""
        return self._read() if self.started else {}

    def record(self, **entries: Any) -> None:
        """Change the manifest. The caller holds the folder exclusively."""
        self._write(self._read() | entries)

    @contextmanager
    def joined(self, identity: dict[str, Any], continuing: bool, overwrite: bool) -> Iterator[None]:
        """Start the run, or take part in the one that is there."""

        def admit() -> None:
            spent = self.published and not self.target.exists()
            if self.started and (spent or not continuing):
                self._start_afresh(overwrite)
            fresh = {"format": RESTART_FORMAT, "version": __version__, "run": uuid4().hex[:8], **identity}
            self._write(
                self._continued(identity) if self.started else fresh | {"layouts": {}, "unreadable": [], "replaced": []}
            )

        with self.entered(admit):
            self.admitted = True
            yield

    def open_stage(self, stage: str, proposed: Layout) -> tuple[Path, Layout]:
        """A stage's folder and layout. The first run's layout holds for all, since finished blocks must fit."""
        with self.exclusively():
            manifest = self._read()
            if stage not in manifest["layouts"]:
                manifest["layouts"][stage] = asdict(proposed)
                self._write(manifest)
            self.stage_folder(stage).mkdir(exist_ok=True)
            return self.stage_folder(stage), Layout(**manifest["layouts"][stage])

    def stage_folder(self, stage: str) -> Path:
        """Its name is this run's alone, so a task that outlives an abandoned run has nowhere to write."""
        return self.folder / f"{stage}-{self._read()['run']}"

    @contextmanager
    def replaced_inputs(self) -> Iterator[list[str]]:
        """The inputs that have been replaced. By the end of this, the work that rests on them must be forgotten."""
        with self.exclusively():
            manifest = self._read()
            yield manifest["replaced"]
            if manifest["replaced"]:
                self._write(manifest | {"replaced": []})

    def forget_all(self) -> None:
        for each in self.folder.iterdir():
            if each.is_dir():
                shutil.rmtree(each)

    def recorded_layout(self, stage: str) -> Layout | None:
        found = self._read()["layouts"].get(stage) if self.started else None
        return Layout(**found) if found else None

    @contextmanager
    def blaming(self, own: bool) -> Iterator[None]:
        """If the state is this run's `own`, inputs that an error names may be replaced before it resumes."""
        try:
            yield
        except InputError as error:
            if own and self.started:
                with self.exclusively():
                    manifest = self._read()
                    manifest["unreadable"] += [name for name in manifest["inputs"] if _names(str(error), name)]
                    self._write(manifest)
            raise

    def _start_afresh(self, overwrite: bool) -> None:
        if self.others_alive():
            raise InputError(f"Another run is writing {self.target.name} now. Let it finish, or choose another output.")
        if self.has_work and not (overwrite or self.published):
            raise InputError(
                f"An unfinished run left {self.folder}. Go on with --resume, or start again with --overwrite."
            )
        self.forget_all()
        for mark in ("publishing", "published"):
            (self.folder / mark).unlink(missing_ok=True)
        self._manifest.unlink()

    def _continued(self, identity: dict[str, Any]) -> dict[str, Any]:
        manifest = self._read()
        for key, what in (("settings", "the setting"), ("inputs", "the input")):
            before, now = manifest[key], identity[key]
            excused = manifest["unreadable"] if key == "inputs" else ()
            for name in sorted({*before, *now}):
                if before.get(name) != now.get(name) and not (name in excused and name in now):
                    raise self._changed(f"{what} {name} has changed")
        if manifest["shape"] != identity["shape"] and manifest["version"] == __version__:  # else see `inherited`
            raise self._changed("the input's times or cells, or the models, have changed")
        replaced = [name for name, stamp in identity["inputs"].items() if stamp != manifest["inputs"][name]]
        return manifest | {"inputs": identity["inputs"], "unreadable": [], "replaced": manifest["replaced"] + replaced}

    def _changed(self, what: str) -> InputError:
        return InputError(
            f"Cannot resume: {what} since the run began. Put it back, or delete {self.folder} to start again."
        )

    def _read(self) -> dict[str, Any]:
        try:
            manifest: dict[str, Any] = json.loads(self._manifest.read_text())
        except ValueError:
            raise InputError(f"{self._manifest} is damaged. Delete {self.folder} to start again.") from None
        if manifest.get("format") == 1:  # which only 0.1.0 wrote
            manifest |= {"format": RESTART_FORMAT, "settings": manifest["settings"] | {"defaults": "0.1"}}
        if manifest.get("format") != RESTART_FORMAT:
            raise InputError(f"{self.folder} was left by a later gridsolar. Upgrade, or delete it to start again.")
        return manifest

    def _write(self, manifest: dict[str, Any]) -> None:
        with written(self._manifest) as draft:
            draft.write_text(json.dumps(manifest, indent=1))
