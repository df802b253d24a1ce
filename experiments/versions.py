"""The versions of the software behind a result."""

import platform
from functools import cache
from importlib import metadata

LIBRARIES = ("adg", "cma", "highspy", "mesa", "numpy", "pandas", "scipy")


@cache
def version_of(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "unknown"


def library_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {library: version_of(library) for library in LIBRARIES}
