"""Writing files so that a failure or a kill never leaves half of one."""

import os
import secrets
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from adg_agents.errors import InputError

Content = str | bytes | Callable[[BinaryIO], object]


class StorageError(InputError):
    """A place cannot be written to. What was there before is unchanged."""


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Turn the system's refusal into an error that names the path."""
    try:
        yield
    except OSError as error:
        raise StorageError(f"{path}: cannot write: {error.strerror or error}") from error


def write_file(path: Path, content: Content) -> None:
    write_files({path: content})


def write_files(contents: Mapping[Path, Content]) -> None:
    """Write each beside its place; only when all are on the disk, rename them in order. Text is UTF-8."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            drafts[path] = path.with_name(f".{secrets.token_hex(6)}.partial")
            with writing_to(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                _write(drafts[path], content)
        for path, draft in drafts.items():
            with writing_to(path):
                draft.replace(path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _write(path: Path, content: Content) -> None:
    with path.open("xb") as file:
        if callable(content):
            content(file)
        else:
            file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())


def check_writable(folder: Path) -> None:
    """Refuse a folder that could not be made or written to, without making it."""
    with writing_to(folder):
        nearest = next(place for place in (folder, *folder.parents) if place.exists() or place.is_symlink())
        if not nearest.is_dir():
            raise StorageError(f"{folder}: cannot be a folder, because {nearest} is a file")
        with tempfile.TemporaryFile(dir=nearest, buffering=0) as probe:
            probe.write(b"probe")


def check_new_file(path: Path, overwrite: bool) -> None:
    check_writable(path.parent)
    with writing_to(path):
        if path.is_dir():
            raise StorageError(f"{path}: cannot be a file, because it is a folder")
        if path.exists() and not overwrite:
            raise StorageError(f"{path}: exists already; choose another place, or give --overwrite")
