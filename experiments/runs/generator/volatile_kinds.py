"""Kinds of case with prices like those of a market with much sun and wind.

Such prices pass through the generators' costs several times a day, which is what makes a real day hard.
"""

import numpy as np

from adg_agents.arrays import Array
from experiments.runs.generator.drafts import CaseKind, DayHours, Draft, Rng, periods_of, scale_prices

# How long a departure from the day's shape lasts.
MEMORY_HOURS = 4.0


def _volatile(draft: Draft, rng: Rng) -> None:
    """The microgrids' costs follow the level of prices, so that their generators stay near the margin."""
    hours = np.arange(periods_of(draft)) * draft["step_hours"]
    days = np.split(hours % 24, np.flatnonzero(np.diff(hours // 24)) + 1)
    shape = np.concatenate([_shape_of_a_day(day, rng) for day in days]) + _weather(hours, rng)
    level = round(rng.uniform(1, 2.6), 1)
    scale_prices(draft, level)
    draft["disco"]["wholesale_price"] = (level * rng.uniform(50, 58) * shape).round(2)


def _shape_of_a_day(hours: Array, rng: Rng) -> Array:
    """Near 1, with a low night, a morning peak, a midday dip that may pass zero, and an evening spike."""

    def around(hour: float, width: float) -> Array:
        return np.exp(-(((hours - hour) / width) ** 2))

    night = rng.uniform(0, 0.3) * around(3, 2.5)
    morning = rng.uniform(0, 0.45) * around(rng.uniform(6.5, 8.5), 1.6)
    midday = 1.25 * rng.beta(1.5, 2) * around(rng.uniform(12.5, 14), rng.uniform(2.2, 4))
    evening = rng.lognormal(np.log(0.45), 0.55) * around(rng.uniform(18, 20.5), rng.uniform(1.3, 2.3))
    return np.asarray(1 - night + morning - midday + evening)


def _weather(hours: Array, rng: Rng) -> Array:
    """Noise of a few percent, alike in neighbouring periods."""
    noise = rng.normal(0, 0.06, len(hours))
    for period, kept in enumerate(np.exp(-np.diff(hours) / MEMORY_HOURS), start=1):
        noise[period] = kept * noise[period - 1] + np.sqrt(1 - kept**2) * noise[period]
    return noise


def _from_midnight(rng: Rng, periods: int) -> DayHours:
    step_hours = 24 / periods
    return DayHours(np.arange(periods) * step_hours, step_hours)


def _hours_on_end(rng: Rng, periods: int) -> DayHours:
    return DayHours(np.arange(periods) % 24.0, 1.0)


VOLATILE_KINDS = {
    "volatile": CaseKind(24, _volatile, _from_midnight),
    "volatile_days": CaseKind(48, _volatile, _hours_on_end),
}
