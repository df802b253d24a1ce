"""The built-in strategies, by name."""

from importlib import import_module

from adg_agents.errors import InputError
from adg_agents.plugins import load_class
from adg_agents.strategies.base import Strategy

# Each is the class of that name in the module of that name, imported when it is asked for.
STRATEGIES = ("penalty", "tatonnement", "coordinate", "cma", "differential")


def strategy_class(strategy: str | type[Strategy]) -> type[Strategy]:
    """From a built-in name, `module:Class` or the class itself."""
    if isinstance(strategy, type) and issubclass(strategy, Strategy):
        return strategy
    if strategy in STRATEGIES:
        built_in: type[Strategy] = getattr(import_module(f"{__name__}.{strategy}"), strategy.capitalize())
        return built_in
    if isinstance(strategy, str) and ":" in strategy:
        return load_class(strategy, Strategy)  # type: ignore[type-abstract]
    raise InputError(
        f"strategy: {strategy!r} is unknown; choose {', '.join(STRATEGIES)}, or give module:Class"
    )
