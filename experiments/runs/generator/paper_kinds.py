"""Kinds of case within the paper's game: one price, one bus, and a Disco that only trades."""

import numpy as np

from experiments.runs.generator.drafts import (
    CaseKind,
    Draft,
    Rng,
    bump,
    quarter_hours,
    scale_prices,
    start_warm,
)


def _unchanged(draft: Draft, rng: Rng) -> None:
    """An ordinary day needs no reshaping."""


def _uncertain(draft: Draft, rng: Rng) -> None:
    for microgrid in draft["microgrids"]:
        microgrid["demand_sigma"] = 0.05
    speed = rng.uniform(4, 9, len(draft["disco"]["wholesale_price"])).round(1)
    draft["microgrids"][0]["wind"] = {
        "capacity": 1.1,
        "speed": speed,
        "cut_in": 4,
        "rated_speed": 14,
        "cut_out": 25,
    }


def _negative_prices(draft: Draft, rng: Rng) -> None:
    dip = rng.uniform(70, 190) * bump(draft, rng.uniform(0.45, 0.6), rng.uniform(0.1, 0.18))
    draft["disco"] |= {
        "wholesale_price": (draft["disco"]["wholesale_price"] - dip).round(2),
        "price_floor": -50,
    }


def _price_spike(draft: Draft, rng: Rng) -> None:
    scale_prices(draft, rng.integers(2, 6))
    factor = rng.uniform(0.6, 1) + rng.uniform(1, 2) * bump(
        draft, rng.uniform(0.5, 0.8), rng.uniform(0.08, 0.25)
    )
    draft["disco"]["wholesale_price"] = (draft["disco"]["wholesale_price"] * factor).round(2)


def _tight_link(draft: Draft, rng: Rng) -> None:
    start_warm(draft)
    for microgrid in draft["microgrids"]:
        peak, size = microgrid["demand"].max(), microgrid["generators"][0]["max_power"]
        microgrid["exchange_limit"] = round(max(peak - size, 0) + rng.uniform(0.1, 0.3) * peak, 2)


def _tight_link_uncertain(draft: Draft, rng: Rng) -> None:
    _tight_link(draft, rng)
    for microgrid in draft["microgrids"]:
        microgrid["demand_sigma"] = 0.05


def _import_bound(draft: Draft, rng: Rng) -> None:
    start_warm(draft)
    demand = np.sum([microgrid["demand"] for microgrid in draft["microgrids"]], axis=0).max()
    plant = sum(microgrid["generators"][0]["max_power"] for microgrid in draft["microgrids"])
    draft["disco"]["import_limit"] = round(max(demand * rng.uniform(0.92, 1) - plant, 0.1 * demand), 2)


def _mixed_plant(draft: Draft, rng: Rng) -> None:
    first, last = draft["microgrids"][0], draft["microgrids"][-1]
    base = {"min_power": 0.4, "max_power": 1.5, "initial_power": 1.1, "ramp_up": 0.3, "ramp_down": 0.7}
    first["generators"] = [
        {"cost": rng.integers(28, 40), **base},
        {"cost": rng.integers(55, 75), "max_power": 2},
    ]
    first["batteries"][0] |= {"initial_energy": 1.2, "final_energy": 1.2}
    last["renewable_power"] = (rng.uniform(1, 3) * bump(draft, 0.5, 0.22)).round(2)
    draft["disco"]["export_limit"] = round(rng.uniform(0.5, 2.5), 1)


def _slow_ramp(draft: Draft, rng: Rng) -> None:
    for microgrid in draft["microgrids"]:
        generator = microgrid["generators"][0]
        generator["ramp_up"] = generator["ramp_down"] = round(generator["max_power"] / rng.integers(8, 14), 3)
    draft["microgrids"][0]["batteries"][0] |= {"charge_efficiency": 0.7, "discharge_efficiency": 0.6}


def _large_numbers(draft: Draft, rng: Rng) -> None:
    scale_prices(draft, rng.integers(12_000, 18_000))
    draft["currency"] = "IDR"


def _flexible_load(draft: Draft, rng: Rng) -> None:
    plugged_in = rng.random(len(draft["disco"]["wholesale_price"])) < 0.6
    energy = round(1.5 * draft["step_hours"] * plugged_in.sum() * rng.uniform(0.2, 0.5), 1)
    draft["microgrids"][len(draft["microgrids"]) // 2]["flexible_loads"] = [
        {"energy": energy, "max_power": 1.5 * plugged_in}
    ]


def _mean_cap(draft: Draft, rng: Rng) -> None:
    _flexible_load(draft, rng)
    draft["disco"]["mean_price_cap"] = round(draft["disco"]["wholesale_price"].mean() * rng.uniform(0.9, 1.1))


def _per_microgrid(draft: Draft, rng: Rng) -> None:
    _flexible_load(draft, rng)
    draft["disco"]["pricing"] = "per_microgrid"


def _all_rules(draft: Draft, rng: Rng) -> None:
    _mean_cap(draft, rng)
    draft["disco"]["pricing"] = "per_microgrid"


def _vehicles(draft: Draft, rng: Rng) -> None:
    wholesale = draft["disco"]["wholesale_price"]
    draft["disco"] |= {"price_floor": 0.8 * wholesale, "price_cap": 1.2 * wholesale}
    draft["disco"]["mean_price_cap"] = round(wholesale.mean() * rng.uniform(0.88, 1.05), 1)
    for number, microgrid in enumerate(draft["microgrids"]):
        power, plugged_in = round(rng.uniform(0.03, 0.2), 2), rng.random(len(wholesale)) < 0.5
        load = {
            "energy": power * draft["step_hours"] * (plugged_in.sum() // 3),
            "max_power": power * plugged_in,
        }
        microgrid.clear()
        microgrid |= {
            "name": f"fleet{number + 1}",
            "demand": 0,
            "exchange_limit": 1,
            "flexible_loads": [load],
        }


PAPER_KINDS = {
    "day": CaseKind(24, _unchanged),
    "uncertain": CaseKind(24, _uncertain),
    "negative_prices": CaseKind(24, _negative_prices),
    "price_spike": CaseKind(24, _price_spike),
    "quarter_hour": CaseKind(16, _unchanged, quarter_hours),
    "slow_ramp": CaseKind(12, _slow_ramp),
    "import_bound": CaseKind(12, _import_bound),
    "mixed_plant": CaseKind(12, _mixed_plant),
    "tight_link": CaseKind(8, _tight_link),
    "tight_link_uncertain": CaseKind(3, _tight_link_uncertain),
    "large_numbers": CaseKind(8, _large_numbers),
    "flexible_load": CaseKind(24, _flexible_load),
    "mean_cap": CaseKind(12, _mean_cap),
    "per_microgrid": CaseKind(12, _per_microgrid),
    "all_rules": CaseKind(12, _all_rules),
    "vehicles": CaseKind(24, _vehicles),
}
