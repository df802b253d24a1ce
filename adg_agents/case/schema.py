"""The case: a validated, immutable description of one market.

A field's docstring is its entry in the case reference. A check that compares fields sits on the later
one, rather than on the whole part, so that it is still made when some other field is at fault.
"""

import math
from collections.abc import Mapping
from datetime import datetime
from statistics import fmean
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from adg_agents.case.horizon import Horizon
from adg_agents.case.quantities import (
    Amount,
    Finite,
    ItemError,
    Limit,
    Name,
    Number,
    PowerLimitSeries,
    PowerSeries,
    PriceSeries,
    Series,
    SeriesOf,
    Share,
    SpeedSeries,
)

MAX_MICROGRIDS = 5_000
STEP_HOURS = Number(minimum=1e-4, maximum=8784)
_ROUNDING = 1e-12  # relative; a sum that is exact on paper must pass


class Part(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        validate_default=True,
        use_attribute_docstrings=True,
        ser_json_inf_nan="constants",
    )

    @model_validator(mode="before")
    @classmethod
    def _empty_means_default(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        fields = cls.model_fields
        return {
            key: value
            for key, value in data.items()
            if value is not None or key not in fields or fields[key].is_required()
        }


def _not_below(value: float, info: ValidationInfo, other: str) -> float:
    if value < info.data.get(other, -math.inf):
        raise ValueError(f"{value:g} is below {other}, {info.data[other]:g}")
    return value


def _not_above(value: float, info: ValidationInfo, other: str) -> float:
    if value > info.data.get(other, math.inf):
        raise ValueError(f"{value:g} is above {other}, {info.data[other]:g}")
    return value


def _each_period(series: Series, periods: int) -> tuple[float, ...]:
    return series if isinstance(series, tuple) else (series,) * periods


class Generator(Part):
    """A dispatchable generator."""

    cost: Finite
    """Cost of its energy, per MWh."""
    max_power: Limit
    """Highest output, MW."""
    min_power: Amount = 0
    """Lowest output, MW. The generator never switches off."""
    initial_power: Amount = 0
    """Output just before the first period, MW."""
    ramp_up: Limit | None = None
    """Fastest rise, MW an hour. No limit if left out."""
    ramp_down: Limit | None = None
    """Fastest fall, MW an hour. No limit if left out."""

    @field_validator("min_power")
    @classmethod
    def _within_capacity(cls, power: float, info: ValidationInfo) -> float:
        return _not_above(power, info, "max_power")


class Battery(Part):
    """A store of energy."""

    max_power: Limit
    """Fastest charge and fastest discharge, MW."""
    max_energy: Limit
    """Most energy held, MWh."""
    min_energy: Amount = 0
    """Least energy held, MWh."""
    initial_energy: Amount = 0
    """Energy held before the first period, MWh."""
    final_energy: Amount | None = None
    """Least energy held after the last period, MWh."""
    charge_efficiency: Share = 1
    """Share of the energy drawn that is stored."""
    discharge_efficiency: Share = 1
    """Share of the energy released that is delivered."""

    @field_validator("min_energy", "initial_energy", "final_energy")
    @classmethod
    def _within_capacity(cls, energy: float | None, info: ValidationInfo) -> float | None:
        return None if energy is None else _not_above(energy, info, "max_energy")

    @field_validator("initial_energy")
    @classmethod
    def _above_reserve(cls, energy: float, info: ValidationInfo) -> float:
        return _not_below(energy, info, "min_energy")

    @field_validator("charge_efficiency", "discharge_efficiency")
    @classmethod
    def _usable_as_divisor(cls, efficiency: float, info: ValidationInfo) -> float:
        if efficiency > 0:
            return efficiency
        if 0 in (info.data.get("max_power"), info.data.get("max_energy")):
            return 1.0  # published tables describe "no battery" as a column of zeros
        raise ValueError("must be above 0, unless the battery's size is 0")


class Curtailment(Part):
    """Demand that the microgrid may pay its customers to give up."""

    share: Share
    """Most that may be curtailed, as a share of the forecast demand."""
    price: PriceSeries
    """Payment per MWh curtailed."""


class Wind(Part):
    """A wind turbine. Its uncertain speed gives five scenarios."""

    capacity: Amount
    """Output at the rated speed, MW."""
    speed: SpeedSeries
    """Forecast mean wind speed, m/s."""
    cut_in: Amount = 4
    """Speed at which output begins, m/s."""
    rated_speed: Amount = 14
    """Speed at which output reaches the capacity, m/s."""
    cut_out: Limit = 25
    """Speed above which the turbine stops, m/s."""

    @field_validator("rated_speed")
    @classmethod
    def _after_cut_in(cls, speed: float, info: ValidationInfo) -> float:
        if speed <= info.data.get("cut_in", -math.inf):
            raise ValueError(f"{speed:g} must be above cut_in, {info.data['cut_in']:g}")
        return speed

    @field_validator("cut_out")
    @classmethod
    def _after_rated_speed(cls, speed: float, info: ValidationInfo) -> float:
        return _not_below(speed, info, "rated_speed")


class FlexibleLoad(Part):
    """A load that needs a fixed energy but can choose when, such as a fleet of vehicles."""

    max_power: PowerLimitSeries
    """Fastest draw, MW; 0 outside its window."""
    energy: Amount
    """Energy drawn over the whole horizon, MWh."""

    @field_validator("energy")
    @classmethod
    def _deliverable(cls, energy: float, info: ValidationInfo) -> float:
        horizon = info.context
        if (
            isinstance(horizon, Horizon)
            and horizon.periods
            and horizon.step_hours
            and "max_power" in info.data
        ):
            most = sum(_each_period(info.data["max_power"], horizon.periods)) * horizon.step_hours
            if energy > most * (1 + _ROUNDING):
                raise ValueError(
                    f"{energy:.10g} MWh is more than its window can deliver: "
                    f"max_power × step_hours adds up to {most:.10g} MWh"
                )
        return energy


class Microgrid(Part):
    """A follower: it meets its demand at least expected cost, given the local price."""

    name: Name
    """Its name in tables and plots; no two alike."""
    demand: PowerSeries
    """Forecast demand, MW."""
    exchange_limit: Limit
    """Most that it can buy or sell, MW."""
    demand_sigma: Share = 0
    """Standard deviation of demand, as a share of the forecast. Above 0 it gives seven scenarios."""
    generators: tuple[Generator, ...] = ()
    """Its generators."""
    batteries: tuple[Battery, ...] = ()
    """Its batteries."""
    curtailment: Curtailment | None = None
    """Its contract for curtailing demand."""
    wind: Wind | None = None
    """Its wind turbine."""
    renewable_power: PowerSeries = 0
    """Output that is certain and must be taken, such as solar, MW."""
    flexible_loads: tuple[FlexibleLoad, ...] = ()
    """Its flexible loads."""

    @field_validator("name")
    @classmethod
    def _unique(cls, name: str, info: ValidationInfo) -> str:
        if isinstance(info.context, Horizon):
            if name in info.context.microgrid_names:
                raise ValueError(f"the name {name!r} is repeated; each microgrid needs its own")
            info.context.microgrid_names.add(name)
        return name


class Disco(Part):
    """The leader: the distribution company, which trades wholesale and sets the local price."""

    wholesale_price: Annotated[tuple[float, ...], SeriesOf("price")]
    """Price per MWh at which it buys and exports. Its length is the number of periods."""
    price_cap: PriceSeries
    """Highest local price."""
    price_floor: PriceSeries = 0
    """Lowest local price."""
    import_limit: PowerLimitSeries
    """Most that it can buy wholesale, MW."""
    export_limit: PowerLimitSeries = 0
    """Most that it can sell wholesale, MW."""
    mean_price_cap: Finite | None = None
    """Highest plain average of the local price over the periods."""
    pricing: Literal["uniform", "per_microgrid"] = "uniform"
    """One local price for all microgrids, or one for each."""

    @field_validator("wholesale_price")
    @classmethod
    def _one_a_period(cls, price: Series, info: ValidationInfo) -> tuple[float, ...]:
        periods = info.context.periods if isinstance(info.context, Horizon) else None
        return _each_period(price, periods or 1)

    @field_validator("price_floor")
    @classmethod
    def _under_cap(cls, floor: Series, info: ValidationInfo) -> Series:
        cap = info.data.get("price_cap", math.inf)
        periods = max((len(series) for series in (floor, cap) if isinstance(series, tuple)), default=1)
        band = zip(_each_period(floor, periods), _each_period(cap, periods), strict=False)
        for index, (low, high) in enumerate(band):
            if low > high:
                when = f" in period {index + 1}" if periods > 1 else ""
                raise ItemError(index, f"{low:g} is above price_cap, {high:g}{when}")
        return floor

    @field_validator("mean_price_cap", mode="before")
    @classmethod
    def _infinite_means_none(cls, cap: object) -> object:
        return None if isinstance(cap, float) and cap == math.inf else cap

    @field_validator("mean_price_cap")
    @classmethod
    def _reachable(cls, cap: float | None, info: ValidationInfo) -> float | None:
        if cap is not None and "price_floor" in info.data:
            least = fmean(_each_period(info.data["price_floor"], 1))
            if cap < least - abs(least) * _ROUNDING:
                raise ValueError(
                    f"{cap:.10g} is below the mean of price_floor, {least:.10g}, so no price is lawful"
                )
        return cap


class Case(Part):
    """One market: a distribution company and its microgrids over some periods."""

    name: Name = "case"
    """Its name in results. A file's name serves if it is left out."""
    currency: Name = "USD"
    """The label of all money. Nothing is converted."""
    step_hours: Annotated[float, STEP_HOURS] = 1
    """Length of a period, hours. A file of wholesale prices gives its own step if it is left out."""
    period_starts: tuple[str, ...] | None = None
    """Each period's clock time, such as `2024-05-12T00:00`, for plots. Data files fill it in."""
    disco: Disco
    """The distribution company."""
    microgrids: tuple[Microgrid, ...] = Field(json_schema_extra={"minItems": 1, "maxItems": MAX_MICROGRIDS})
    """The microgrids."""

    @property
    def periods(self) -> int:
        return len(self.disco.wholesale_price)

    @field_validator("period_starts")
    @classmethod
    def _clock_times(cls, starts: tuple[str, ...] | None, info: ValidationInfo) -> tuple[str, ...] | None:
        for index, start in enumerate(starts or ()):
            try:
                datetime.fromisoformat(start)
            except ValueError:
                raise ItemError(index, f"{start!r} is not a time like 2024-05-12T00:00") from None
        if starts is not None and isinstance(info.context, Horizon):
            info.context.check_length(len(starts))
        return starts

    @field_validator("microgrids", mode="before")
    @classmethod
    def _countable(cls, microgrids: object) -> object:
        if isinstance(microgrids, list | tuple) and not 1 <= len(microgrids) <= MAX_MICROGRIDS:
            raise ValueError(f"has {len(microgrids):,} entries; a case has from 1 to {MAX_MICROGRIDS:,}")
        return microgrids

    @model_validator(mode="after")
    def _consistent(self, info: ValidationInfo) -> Self:
        """A case built in Python has had no horizon to check its parts against."""
        if info.context is None:
            type(self).model_validate(self.model_dump(), context=Horizon(self.periods, self.step_hours))
        return self
