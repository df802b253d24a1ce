"""Reading one series from a market download or a spreadsheet."""

from adg_agents.series.reader import read_series
from adg_agents.series.reading import DataWarning, Reading

__all__ = ["DataWarning", "Reading", "read_series"]
