"""Reading a case from a file, a built-in name or a mapping."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from adg_agents.case.schema import Case


def load_case(source: str | Path | Mapping[str, Any]) -> Case:
    if isinstance(source, Mapping):
        return Case.model_validate(source)
    return Case.model_validate(json.loads(Path(source).read_text(encoding="utf-8")))
