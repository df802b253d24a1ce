"""Many runs: every combination of case values, strategies and seeds. See docs/studies.md."""

from importlib import import_module
from typing import Any

# Imported on first use, so that a new worker can take charge of its signals before it loads a solver.
_HOMES = {"Sweep": "sweep", "is_study": "folder", "load_study": "sweep", "run_study": "running"}
__all__ = list(_HOMES)

# Here, so that `adg --help` can show them.
DEFAULT_COMPARISON_ROUNDS = 1000
DEFAULT_COMPARISON_SEEDS = 3


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
