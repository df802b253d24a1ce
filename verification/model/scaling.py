"""Whether a MILP solver's bound on a model can be taken on trust."""

import numpy as np

from adg_agents.lp.tolerances import PRICE_SIZE, TRUSTED_MARGIN, TRUSTED_POWER_SPREAD, TRUSTED_PRICE_SPREAD
from verification.market import Market
from verification.model.kkt import KktModel


def wide_powers(market: Market) -> str | None:
    """Words for powers that span too many digits, or None."""
    capacities = [microgrid.capacities.max() for microgrid in market.microgrids]
    demands = [microgrid.peak_demand for microgrid in market.microgrids]
    largest = max(*capacities, *demands, np.abs(market.draw_range).max())
    if largest > TRUSTED_POWER_SPREAD * market.smallest_power:
        return f"its powers range from {market.smallest_power:.3g} to {largest:.3g} MW"
    return None


def ill_scaling(model: KktModel) -> str | None:
    """Words for why the model is ill-scaled, or None. A solver's tolerances grow by these ratios."""
    sizes = np.abs(model.milp.column_ends()[:, model.price_and_dual_columns])
    largest = sizes.max(where=np.isfinite(sizes), initial=0)
    if largest > TRUSTED_PRICE_SPREAD * PRICE_SIZE:
        return f"its prices and shadow prices can reach {largest * model.market.price_unit:.3g}"
    if (model.market.scaled_rules.tariffs.firm_margin or np.inf) < TRUSTED_MARGIN:
        return f"its firm margin is only {model.market.rules.tariffs.firm_margin:g}"
    return wide_powers(model.market)
