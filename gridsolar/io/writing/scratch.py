"""An output is made in a scratch folder, and takes its name only when it is whole."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gridsolar.io.writing.guard import PathLike, check_target

__all__ = ["publish", "staged"]

_FULL = 2**22  # bytes of free space below which a failure is put down to the disk


@contextmanager
def staged(path: PathLike, overwrite: bool) -> Iterator[Path]:
    """Yield a free path beside the target. What is written there takes the target's name if all goes well."""
    check_target(path, overwrite)
    target = Path(path).absolute()
    with tempfile.TemporaryDirectory(prefix=f".{target.name}.", dir=target.parent) as folder:
        draft = Path(folder) / target.name
        try:
            yield draft
        except (OSError, RuntimeError) as error:
            # netCDF-C reports a full disk as an HDF error, or as a lack of permission.
            if isinstance(error, RuntimeError) and not str(error).startswith("NetCDF:"):
                raise
            if shutil.disk_usage(folder).free < _FULL:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(path)) from error
            if isinstance(error, RuntimeError):
                raise OSError(errno.EIO, f"{error}; the disk or the quota may be full", str(path)) from error
            raise
        publish(draft, target, overwrite)


def publish(draft: Path, target: Path, overwrite: bool) -> None:
    """Give a finished file or folder its name. What had the name is deleted only afterwards."""
    check_target(target, overwrite)
    if not (target.is_dir() or (target.exists() and draft.is_dir())):
        draft.replace(target)
        return
    old = target.rename(draft.with_name(f"{draft.name}.replaced"))
    try:
        draft.rename(target)
    except BaseException:
        old.rename(target)
        raise
    shutil.rmtree(old) if old.is_dir() and not old.is_symlink() else old.unlink()
