"""A draft is a case as plain keys and arrays. Every kind starts from an ordinary day and reshapes it."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from adg_agents.arrays import Array
from adg_agents.case import Case, load_case

Draft = dict[str, Any]
Rng = np.random.Generator


class DayHours(NamedTuple):
    hours: Array
    """The time of day whose demand and prices each period takes."""
    step_hours: float


def running_hours(rng: Rng, periods: int) -> DayHours:
    """Up to 24 periods are hours in a row; more divide one day evenly."""
    return _stretch(rng, periods, min(1.0, 24 / periods))


def quarter_hours(rng: Rng, periods: int) -> DayHours:
    return _stretch(rng, periods, 0.25)


def sampled_hours(rng: Rng, periods: int) -> DayHours:
    """Hours from all over the day, so that even a short case has a night, a noon and an evening."""
    return DayHours(times_of_day(periods), min(1.0, 24 / periods))


def whole_day(rng: Rng, periods: int) -> DayHours:
    return DayHours(times_of_day(periods), 24 / periods)


def times_of_day(periods: int) -> Array:
    """The middles of the equal parts of a day."""
    return (np.arange(periods) + 0.5) * 24 / periods


def _stretch(rng: Rng, periods: int, step_hours: float) -> DayHours:
    start = rng.integers(0, int(24 - periods * step_hours + 1e-9) + 1) if periods * step_hours < 24 else 0
    return DayHours(start + np.arange(periods) * step_hours, step_hours)


class CaseKind(NamedTuple):
    periods: int
    """Unless the user asks for another number."""
    reshape: Callable[[Draft, Rng], None]
    clock: Callable[[Rng, int], DayHours] = running_hours


@cache
def _paper() -> Case:
    """Read once, since a kind may take many attempts."""
    return load_case("paper")


def ordinary_day(rng: Rng, microgrids: int, clock: DayHours) -> Draft:
    paper, hours, periods = _paper(), clock.hours, len(clock.hours)

    def like(shape: Any, level: float, noise: float) -> Array:
        return (
            np.interp(hours, np.arange(24), shape, period=24)
            * level
            * rng.uniform(1 - noise, 1 + noise, periods)
        )

    drafts = []
    for number in range(microgrids):
        model = paper.microgrids[number % 3]
        assert model.curtailment is not None
        size = round(rng.uniform(3, 5.5), 1)
        ramp = size * rng.choice([0.25, 0.4, 0.5])
        battery = {
            "max_power": 0.5,
            "min_energy": 0.5,
            "max_energy": round(rng.uniform(1.5, 3.8), 1),
            "initial_energy": 0.5,
            "charge_efficiency": 0.95,
            "discharge_efficiency": 0.93,
        }
        demand = like(model.demand, rng.uniform(0.75, 1.1), 0.1).round(2)
        generator = {"cost": rng.integers(30, 50), "max_power": size, "ramp_up": ramp, "ramp_down": ramp}
        curtailment_price = like(model.curtailment.price, rng.uniform(0.85, 1.1), 0).round()
        drafts.append(
            {
                "name": f"MG{number + 1}",
                "demand": demand,
                "exchange_limit": 12,
                "generators": [generator],
                "curtailment": {"share": 0.1, "price": curtailment_price},
                "batteries": [battery] * (number % 3 == 0),
            }
        )
    wholesale = like(paper.disco.wholesale_price, rng.uniform(0.95, 1.15), 0.12).round(2)
    disco = {"wholesale_price": wholesale, "price_cap": 90, "import_limit": 20 * microgrids}
    return {"step_hours": clock.step_hours, "disco": disco, "microgrids": drafts}


def periods_of(draft: Draft) -> int:
    return len(draft["disco"]["wholesale_price"])


def sunshine(draft: Draft) -> Array:
    """From 0 at night to 1 at noon, for periods that cover the day."""
    return np.sin(np.pi * (times_of_day(periods_of(draft)) - 6) / 12).clip(min=0) ** 2


def bump(draft: Draft, centre: float, width: float) -> Array:
    share_of_day = np.linspace(0, 1, periods_of(draft))
    return np.exp(-(((share_of_day - centre) / width) ** 2))


def scale_prices(draft: Draft, rate: float | np.integer) -> None:
    draft["disco"] |= {key: draft["disco"][key] * rate for key in ("wholesale_price", "price_cap")}
    for microgrid in draft["microgrids"]:
        microgrid["generators"][0]["cost"] *= rate
        microgrid["curtailment"]["price"] *= rate


def start_warm(draft: Draft) -> None:
    for microgrid in draft["microgrids"]:
        generator = microgrid["generators"][0]
        generator["initial_power"] = min(microgrid["demand"][0], generator["max_power"])


def case_of(draft: Draft) -> Case:
    return load_case(_plain(draft))


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return np.round(np.asarray(value), 6).tolist() if isinstance(value, np.ndarray | np.generic) else value
