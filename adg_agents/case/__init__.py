"""The case file: its schema and its reader."""

from adg_agents.case.loading import load_case
from adg_agents.case.schema import Case

__all__ = ["Case", "load_case"]
