"""The one scratch folder, OUT.partial. An output is made there, and takes its name only when it is whole."""

import errno
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from uuid import uuid4

from filelock import BaseFileLock, FileLock, Timeout

from gridsolar.errors import InputError
from gridsolar.io.writing.guard import PathLike, check_target

__all__ = ["MANIFEST", "Scratch", "staged", "try_lock"]

MANIFEST = "run.json"  # where it exists, the folder holds work that can be resumed

_FULL = 2**22  # bytes of free space below which a failure is put down to the disk
_SETUP = "setup.lock"
_OURS = re.compile(
    r"run\.json(\.\w{8}\.tmp)?|(setup|publish|run-\w{32})\.lock|publish(ed|ing)|draft|(draft|main|pass-\d+)-\w{8}"
    r"|replaced|\.nfs\w+|\.DS_Store"
)


def try_lock(path: Path) -> BaseFileLock | None:
    """The system frees a lock when its process dies, so a kill leaves none behind."""
    lock = FileLock(path, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        return None
    return lock


@dataclass
class Scratch:
    """Several processes may share it. The last to leave takes it away, and the next to come clears up after a kill."""

    target: Path

    @classmethod
    def beside(cls, output: PathLike) -> Self:
        return cls(Path(output).absolute())

    @property
    def folder(self) -> Path:
        return self.target.with_name(f"{self.target.name}.partial")

    @contextmanager
    def exclusively(self) -> Iterator[None]:
        """Processes take turns to set up what they share."""
        with FileLock(self.folder / _SETUP):
            yield

    @contextmanager
    def entered(self, admit: Callable[[], None] = lambda: None) -> Iterator[None]:
        """While this lasts, others can see that the folder is in use. `admit` runs first, and may refuse."""
        presence = None
        while presence is None:
            try:
                presence = self._enter(admit)
            except FileNotFoundError:  # the last to leave has just taken the folder away
                if not self.folder.parent.is_dir():
                    raise
        try:
            yield
        finally:
            presence.release()
            with suppress(OSError):
                Path(presence.lock_file).unlink()

    def others_alive(self) -> bool:
        locks = [try_lock(path) for path in self.folder.glob("run-*.lock")]
        for lock in filter(None, locks):
            lock.release()
        return None in locks

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """A free path with the target's name, which is cleared afterwards."""
        folder = self.folder / f"draft-{uuid4().hex[:8]}"
        folder.mkdir()
        try:
            yield folder / self.target.name
        except (OSError, RuntimeError) as error:
            # HDF5 reports a full disk as an error of its own, or as a lack of permission.
            from_hdf5 = str(error).startswith(("NetCDF:", "Can't", "Unable to"))
            if not (isinstance(error, OSError) or from_hdf5):
                raise
            if shutil.disk_usage(folder).free < _FULL:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(self.target)) from error
            if from_hdf5:
                raise OSError(errno.EIO, "HDF5 failed; the disk or the quota may be full", str(self.target)) from error
            raise
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def publish(self, draft: Path, overwrite: bool, folder: bool = False) -> None:
        """Give a finished file or folder its name. What had the name is deleted only afterwards."""
        check_target(self.target, overwrite, folder=folder)
        if not (self.target.is_dir() or (os.path.lexists(self.target) and draft.is_dir())):
            draft.replace(self.target)
            return
        old = self.target.rename(self.folder / "replaced")
        try:
            draft.rename(self.target)
        finally:
            self._settle(old)

    def remove_if_unused(self, with_work: bool = True) -> None:
        """The manifest goes first, so that half a folder is never taken for a run."""
        if not self.folder.is_dir() or self._is_foreign:
            return
        with suppress(OSError):
            with self.exclusively():
                if self.others_alive() or (not with_work and (self.folder / MANIFEST).exists()):
                    return
                (self.folder / MANIFEST).unlink(missing_ok=True)
                self._clear(each for each in self.folder.iterdir() if each.name != _SETUP)
                if os.name != "nt":  # Windows cannot delete what is open, and removes a lock that is released
                    (self.folder / _SETUP).unlink()
            self.folder.rmdir()

    def _enter(self, admit: Callable[[], None]) -> BaseFileLock | None:
        if self._is_foreign:
            raise InputError(f"{self.folder} is in the way, and is not gridsolar's. Move it, or choose another output.")
        self.folder.mkdir(exist_ok=True)
        with self.exclusively():
            if not self.others_alive():
                left = self.folder.glob("draft*" if (self.folder / MANIFEST).exists() else "*")
                self._clear([*(each for each in left if each.name != _SETUP), self.folder / "replaced"])
            admit()
            return try_lock(self.folder / f"run-{uuid4().hex}.lock")

    @property
    def _is_foreign(self) -> bool:
        names = (each.name for each in self.folder.glob("*"))
        return self.folder.is_file() or self.folder.is_symlink() or not all(map(_OURS.fullmatch, names))

    def _clear(self, entries: Iterable[Path]) -> None:
        for entry in list(entries):
            self._settle(entry) if entry.name == "replaced" else _delete(entry)

    def _settle(self, old: Path) -> None:
        """Delete the former output or, if the new one never took its place, put it back."""
        if os.path.lexists(old):
            _delete(old) if os.path.lexists(self.target) else old.rename(self.target)


def _delete(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True) if path.is_dir() and not path.is_symlink() else path.unlink(missing_ok=True)


@contextmanager
def staged(path: PathLike, overwrite: bool, inputs: Iterable[Any] = (), folder: bool = False) -> Iterator[Path]:
    """Yield a free path. What is written there takes the target's name if all goes well. See `check_target`."""
    check_target(path, overwrite, inputs, folder)
    scratch = Scratch.beside(path)
    try:
        with scratch.entered(), scratch.draft() as draft:
            yield draft
            with scratch.exclusively():
                scratch.publish(draft, overwrite, folder)
    finally:
        scratch.remove_if_unused(with_work=False)
