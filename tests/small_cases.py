"""Cases for the tests of the agents and the verifier."""

import json
from pathlib import Path

import numpy as np
import pytest

from adg_agents import load_case

CASES = Path(__file__).parent / "cases"
FAULTS, WIDER_CASES = CASES / "faults", CASES / "wider"
SHARED_CASES = Path(__file__).parents[2] / "shared" / "cases"
REAL_DAYS = SHARED_CASES.parent / "real-days"
OPTIMA = json.loads((CASES / "optima.json").read_text())
WIDER = json.loads((WIDER_CASES / "expected.json").read_text())
FEASIBLE = [name for name, optimum in OPTIMA.items() if optimum["status"] == "optimal"]
TABLE_3 = [90, 40, 37, 37, 37, 35, 35, 41, 49, 76, 80, 85, 87, 80, 70, 65, 65, 80, 80, 85, 49, 37, 37, 37]

on_real_days = pytest.mark.skipif(not REAL_DAYS.is_dir(), reason="the shared cases are not here")


def stored(name):
    return json.loads((CASES / f"{name}.json").read_text())


def one_microgrid(wholesale_price, disco=(), step_hours=1, **microgrid):
    return load_case(
        {
            "name": "test",
            "step_hours": step_hours,
            "disco": {"wholesale_price": wholesale_price, "price_cap": 90, "import_limit": 50, **dict(disco)},
            "microgrids": [{"name": "campus", "demand": 0, "exchange_limit": 10, **microgrid}],
        }
    )


def behind_a_weak_line(wholesale_price=(10,)):
    """The farm's line holds only from a price of 70, where its generator starts. The town's starts at 50.

    At 70 the Disco sells 2 MW to each, and at the cap 3 MW in all. Bought at 10, these earn 240 and 210.
    """

    def microgrid(name, demand, power, cost):
        generators = [{"cost": cost, "max_power": power}]
        return {"name": name, "bus": name, "demand": demand, "exchange_limit": 20, "generators": generators}

    line = {"from": "root", "resistance": 0.01, "reactance": 0.01}
    lines = [line | {"to": "farm", "rating": 2}, line | {"to": "town"}]
    return load_case(
        {
            "name": "test",
            "disco": {"wholesale_price": list(wholesale_price), "price_cap": 80, "import_limit": 50},
            "microgrids": [microgrid("farm", 3, 2, 70), microgrid("town", 10, 8, 50)],
            "feeder": {"base_kv": 20, "root": "root", "lines": lines},
        }
    )


def rescaled(value, power, price, key=""):
    """A case's mapping with all prices multiplied, and all powers but the limits of 1e9."""
    if isinstance(value, dict):
        return {name: rescaled(item, power, price, name) for name, item in value.items()}
    if isinstance(value, list):
        return [rescaled(item, power, price, key) for item in value]
    if "price" in key or key == "cost":
        return value * price
    powers = ("power", "energy", "limit", "demand", "capacity", "ramp_up", "ramp_down")
    return value * power if key.endswith(powers) and value < 1e9 else value


def random_case(seed):
    """A tiny case, as a mapping, that may hold any key and may be infeasible. Round numbers make ties."""
    rng = np.random.default_rng(seed)
    periods = int(rng.integers(1, 5))

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def series(low, high, step):
        return (step * rng.integers(round(low / step), round(high / step) + 1, periods)).tolist()

    def generator():
        least, ramp = pick(0, 0, 0.5), pick(0, 0.5, 0.5, 1, 1.25, 9)
        most = least + pick(0, 1, 2, 3)
        limits = {
            "min_power": least,
            "max_power": most,
            "initial_power": pick(least, most, (least + most) / 2),
        }
        return {"cost": pick(-5, 20, 35, 40, 50, 70), "ramp_up": ramp, "ramp_down": pick(ramp, 1), **limits}

    def battery():
        energy = {"min_energy": 0.5, "max_energy": pick(0.5, 1, 2.5), "initial_energy": 0.5}
        losses = {"charge_efficiency": pick(1, 0.9, 0.7), "discharge_efficiency": pick(1, 0.9)}
        ends = pick(
            {}, {"initial_energy": energy["max_energy"]}, {"final_energy": min(energy["max_energy"], 0.8)}
        )
        return {"max_power": pick(0, 0.5, 1, 2, 2), **energy, **losses, **ends}

    hours, microgrids = pick(1, 1, 0.5), []
    for number in range(rng.integers(1, 3)):
        microgrid = {
            "name": f"MG{number}",
            "demand": series(0.5, 3, 0.5),
            "exchange_limit": pick(2.5, 3, 4, 20),
        }
        microgrid["generators"] = [generator() for _ in range(pick(0, 1, 1, 2))]
        microgrid["batteries"] = [battery() for _ in range(pick(0, 1))]
        microgrid |= pick({}, {"curtailment": {"share": pick(0.1, 0.5), "price": series(30, 90, 10)}})
        window = series(0, 1, 0.5)
        load = {"energy": hours * sum(window) * pick(0.3, 0.5, 1), "max_power": window}
        microgrid |= pick({}, {}, {"flexible_loads": [load]}, {"renewable_power": series(0, 2, 0.5)})
        if periods < 3 and not number:
            wind = {"capacity": 1, "speed": series(3, 13, 1), "cut_in": 4, "rated_speed": 14, "cut_out": 25}
            microgrid |= pick({}, {"demand_sigma": 0.1}, {"wind": wind})
        microgrids.append(microgrid)
    disco = {
        "wholesale_price": series(-20, 80, 5),
        "price_cap": pick(90, 90, 60, series(45, 90, 5)),
        "price_floor": pick(0, 0, -30, 30),
        "import_limit": pick(50, 50, 50, 3),
        "export_limit": pick(0, 1, 2, 50),
        **pick({}, {}, {"mean_price_cap": 45}),
        **pick({}, {}, {"pricing": "per_microgrid"}),
    }
    return {"name": f"random_{seed}", "step_hours": hours, "disco": disco, "microgrids": microgrids}
