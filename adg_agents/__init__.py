"""The case, the microgrids' LPs, the agents and their strategies. docs/api.md lists what is public."""

from importlib import import_module
from typing import Any

# Imported on first use, so that the verifier and the file readers never load Mesa.
_HOMES = {
    "Behaviour": "behaviour",
    "Case": "case",
    "Decision": "messages",
    "InfeasibleError": "errors",
    "InputError": "errors",
    "Negotiation": "negotiation",
    "NegotiationModel": "model",
    "Offer": "messages",
    "Outcome": "outcome",
    "Penalty": "strategies.penalty",
    "Proposal": "messages",
    "Replies": "messages",
    "Reply": "messages",
    "Strategy": "strategies.base",
    "load_case": "case",
    "negotiate": "negotiation",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
