"""Starting prices that differ from an agreement's over whole stretches of time.

Undercutting a generator pays only if it lasts, since its ramp keeps it running through a short dip. So one
price at a time never leads from a stretch of high prices to a stretch of low ones.
"""

import numpy as np

from adg_agents.arrays import Array, Mask
from adg_agents.game.rules import Rules

LONGEST_HOURS = 9.0
# What a stretch's prices become, and how often.
CHANCES = {"wholesale": 0.25, "lowest": 0.2, "borrowed": 0.2, "capped": 0.15, "shifted": 0.1, "noisy": 0.1}


def whole_days(periods: int, step_hours: float) -> int:
    """A shorter horizon counts as one."""
    return max(round(periods * step_hours / 24), 1)


def with_stretches_moved(rules: Rules, step_hours: float, tariffs: Array, rng: np.random.Generator) -> Array:
    """One stretch for each day of the horizon. Far apart, they are tried independently in the same rounds."""
    band, moved = rules.tariffs, tariffs.copy()
    longest = int(np.clip(LONGEST_HOURS / step_hours, 2, max(band.periods, 2)))
    for _ in range(whole_days(band.periods, step_hours)):
        tariff = rng.integers(band.count)
        stretch = _stretch(rules, tariffs[tariff], longest, rng)
        if band.two_prices and rng.random() < 0.5:
            stretch &= (np.arange(band.length) < band.periods) == (rng.random() < 0.5)
        moved[tariff, stretch] = _new_prices(rules, tariffs[tariff], stretch, rng)
    return band.ordered(np.clip(moved, band.floor, band.cap))


def _stretch(rules: Rules, tariff: Array, longest: int, rng: np.random.Generator) -> Mask:
    """Half of them are long ones around a wide margin, where undercutting would win most trade."""
    band = rules.tariffs
    margins = (tariff[: band.periods] - rules.wholesale_price).clip(min=0) ** 3
    if margins.any() and rng.random() < 0.5:
        length = rng.integers((longest + 1) // 2, longest + 1)
        first = int(rng.choice(band.periods, p=margins / margins.sum()) - length // 2)
    else:
        length = rng.integers(2, longest + 1)
        first = int(rng.integers(1 - length, band.periods))
    return np.asarray((band.period_of >= first) & (band.period_of < first + length))


def _new_prices(rules: Rules, tariff: Array, stretch: Mask, rng: np.random.Generator) -> Array | float:
    """A descent raises a low price to the next kink by itself, but seldom lowers a high one past it."""
    size = rules.tariffs.price_size
    match rng.choice(list(CHANCES), p=list(CHANCES.values())):
        case "wholesale":
            return rules.wholesale_tariff[stretch]
        case "lowest":
            return float(tariff.min() - rng.uniform(0, 0.15) * size)
        case "borrowed":
            return float(rng.choice(np.unique(tariff)))
        case "capped":
            return tariff[stretch].clip(max=rng.uniform(tariff[stretch].min(), tariff[stretch].max()))
        case "shifted":
            return tariff[stretch] + rng.choice([-1, 1]) * rng.uniform(0.04, 0.4) * size
        case _:
            return tariff[stretch] + rng.normal(0, 0.15 * size, stretch.sum())
