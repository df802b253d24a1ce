"""Finding a user's class from `module:Class` or `file.py:Class`."""

import importlib
import sys
from pathlib import Path
from typing import TypeVar

from adg_agents.errors import InputError

Base = TypeVar("Base")


def load_class(reference: str, base: type[Base]) -> type[Base]:
    source, _, name = reference.rpartition(":")
    if not source or not name:
        raise InputError(f"{reference!r} does not name a class; write module:Class")
    # An installed command does not look in the working folder by itself.
    folder, module_name = (
        (Path(source).parent, Path(source).stem) if source.endswith(".py") else (Path(), source)
    )
    location = str(folder.resolve())
    sys.path.insert(0, location)
    try:
        importlib.invalidate_caches()
        module = importlib.import_module(module_name)
    except Exception as error:
        raise InputError(f"{reference}: cannot import {source}: {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(location)
    found = getattr(module, name, None)
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(f"{reference}: {source} has no subclass of {base.__name__} named {name}")
    return found
