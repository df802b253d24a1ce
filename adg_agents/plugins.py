"""Finding a user's class from `module:Class` or `file.py:Class`."""

import importlib
import importlib.util
import sys
from pathlib import Path
from types import ModuleType
from typing import TypeVar
from zlib import crc32

from adg_agents.errors import InputError

Base = TypeVar("Base")


def load_class(reference: str, base: type[Base]) -> type[Base]:
    source, _, name = reference.rpartition(":")
    if not source or not name:
        raise InputError(f"{reference!r} does not name a class; write module:Class")
    file = Path(source).resolve() if source.endswith(".py") else None
    # An installed command does not look in the working folder by itself.
    folder = str(file.parent if file else Path.cwd())
    sys.path.insert(0, folder)
    try:
        importlib.invalidate_caches()
        module = _import_file(file) if file else importlib.import_module(source)
    except Exception as error:
        raise InputError(f"{reference}: cannot import {source}: {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(folder)
    found = getattr(module, name, None)
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(f"{reference}: {source} has no subclass of {base.__name__} named {name}")
    return found


def _import_file(file: Path) -> ModuleType:
    """Under its own name, unless another module has that."""
    for name in (file.stem, f"{file.stem}_{crc32(bytes(file)):08x}"):
        if name not in sys.modules:
            break
        if getattr(sys.modules[name], "__file__", None) == str(file):
            return sys.modules[name]
    spec = importlib.util.spec_from_file_location(name, file)
    assert spec and spec.loader, "a .py file always has a loader"
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module
