"""The case: a validated, immutable description of one market."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

Series = float | tuple[float, ...]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Generator(Part):
    cost: float
    max_power: float
    min_power: float = 0
    initial_power: float = 0
    ramp_up: float | None = None
    ramp_down: float | None = None


class Battery(Part):
    max_power: float
    max_energy: float
    initial_energy: float
    min_energy: float = 0
    final_energy: float | None = None
    charge_efficiency: float
    discharge_efficiency: float


class Curtailment(Part):
    share: float
    price: Series


class Wind(Part):
    capacity: float
    speed: Series
    cut_in: float
    rated_speed: float
    cut_out: float


class FlexibleLoad(Part):
    energy: float
    max_power: Series


class Microgrid(Part):
    name: str
    demand: Series
    exchange_limit: float
    demand_sigma: float = 0
    generators: tuple[Generator, ...] = ()
    batteries: tuple[Battery, ...] = ()
    curtailment: Curtailment | None = None
    wind: Wind | None = None
    renewable_power: Series = 0
    flexible_loads: tuple[FlexibleLoad, ...] = ()


class Disco(Part):
    wholesale_price: tuple[float, ...]
    price_cap: Series
    import_limit: Series
    price_floor: Series = 0
    export_limit: Series = 0
    mean_price_cap: float | None = None
    pricing: Literal["uniform", "per_microgrid"] = "uniform"


class Case(Part):
    name: str
    disco: Disco
    microgrids: tuple[Microgrid, ...]
    currency: str = "USD"
    step_hours: float = 1
    period_starts: tuple[str, ...] | None = None

    @property
    def periods(self) -> int:
        return len(self.disco.wholesale_price)
