"""Write files and folders whole or not at all.

Everything is built under a hidden name beside its target and then renamed, so a reader sees the
old result or the new one, and a failure leaves the old one as it was.
"""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ccuc.errors import OutputError

PARTIAL_SUFFIX = ".partial"


def write_file(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Create or replace a file, and any missing folders above it. Text is written as UTF-8."""
    with _reported(path):
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise OutputError(f"{path}: cannot write: it exists and is not an ordinary file")
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = _hidden_sibling(target)
        try:
            with partial.open("xb") as file:
                file.write(data.encode() if isinstance(data, str) else data)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


@contextmanager
def new_folder(path: str | os.PathLike[str], *, overwrite: bool = False) -> Iterator[Path]:
    """Yield an empty folder to fill, which becomes ``path`` if the block ends without an error.

    A folder that already holds something is refused, unless ``overwrite`` replaces all of it.
    """
    with _reported(path):
        target = _folder_target(path, overwrite)
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = _hidden_sibling(target)
        try:
            partial.mkdir()
            yield partial
            _folder_target(path, overwrite)  # It may have been filled in the meantime.
            _swap_in(partial, target)
        finally:
            shutil.rmtree(partial, ignore_errors=True)


def check_writable(path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Raise now what :func:`new_folder` would raise after a long computation. Leaves no trace."""
    with _reported(path):
        target = _folder_target(path, overwrite)
        nearest = next(parent for parent in target.parents if parent.exists())
        probe = _hidden_sibling(nearest / target.name)
        probe.mkdir()
        probe.rmdir()


def _folder_target(path: str | os.PathLike[str], overwrite: bool) -> Path:
    """Where the folder really goes, behind any links, if it may go there."""
    target = Path(os.path.realpath(path))
    if not target.exists():
        return target
    if not target.is_dir():
        raise OutputError(f"{path}: cannot write: it exists and is not a folder")
    if not overwrite and any(target.iterdir()):
        raise OutputError(f"{path}: the folder is not empty; choose another, or overwrite it")
    if Path.cwd().is_relative_to(target):
        raise OutputError(f"{path}: cannot replace the working folder; name a folder inside it")
    return target


def _swap_in(new: Path, target: Path) -> None:
    """No portable call exchanges two folders, so the old one steps aside until the new is in."""
    old = _hidden_sibling(target, ".old")
    try:
        with suppress(FileNotFoundError):
            target.rename(old)
        new.rename(target)
    except BaseException:
        if old.exists() and not target.exists():
            old.rename(target)
        raise
    shutil.rmtree(old, ignore_errors=True)


def _hidden_sibling(target: Path, suffix: str = PARTIAL_SUFFIX) -> Path:
    # Not tempfile, whose private permissions would stay on the result.
    return target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}{suffix}")


@contextmanager
def _reported(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(f"{path}: cannot write: {error.strerror or error}") from error
