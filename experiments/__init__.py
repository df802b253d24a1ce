"""The command line, runs, studies and figures. docs/api.md lists what is public."""

from importlib import import_module
from typing import Any

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "Result": "result",
    "compare_strategies": "comparison",
    "draw_figures": "plots.catalogue",
    "generate_case": "generator",
    "load_result": "storage.loading",
    "load_study": "study",
    "run": "running",
    "run_study": "study",
    "save_result": "storage.saving",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
