"""The default strategy: a penalty alternating-direction method on what the replies reveal, then a search.

Everything here but `Penalty` itself and `Explorer`'s messages is in the explorer's units, in which a typical
price is near 64, a typical power near 16, and money is their product. Prices and amounts are the vectors of
game/meter.py. An array called `tariffs` has a row for each tariff; `prices` and `amounts` have one for each
microgrid.
"""

from contextlib import suppress
from typing import Annotated

from adg_agents.arrays import Array
from adg_agents.game.limits import describe_breaches
from adg_agents.game.shaking import drawn_anew
from adg_agents.lp.highs import SolverError
from adg_agents.protocol.messages import Offer
from adg_agents.protocol.parameters import About
from adg_agents.protocol.strategy import Moves, Strategy
from adg_agents.strategies.penalty.climb import TIDYING_PENALTY
from adg_agents.strategies.penalty.descent import HIGH_PENALTY, QUICK, clearing_prices, descend
from adg_agents.strategies.penalty.explorer import Explorer, Point
from adg_agents.strategies.penalty.firmly import firmly
from adg_agents.strategies.penalty.glide import glide
from adg_agents.strategies.penalty.patience import Effort, usual_patience
from adg_agents.strategies.penalty.scale import Openings
from adg_agents.strategies.penalty.search import Search

# Where the quick pass starts. A glide gets nowhere from a high penalty, since its offers then move little.
QUICK_PENALTY = 1.3
RESTARTS, PENALTY_TO_RESTART = 8, 2.0


class Penalty(Strategy):
    """It stands on each turn of its quick and first pass, and then on its best agreement."""

    patience: Annotated[
        int | None,
        About(
            "Search until this many rounds pass without a gain. By default it follows the case.",
            at_least=0,
        ),
    ] = None
    first_penalty: Annotated[
        float, About("The weight of regret at the start of the first pass.", above=1, at_most=1000)
    ] = 1.05

    def moves(self) -> Moves[None]:
        if self.rules.tariffs.firm_margin is None:
            return self._moves_with_ties()
        return firmly(self, self._moves_with_ties(), self.patience)

    def _moves_with_ties(self) -> Moves[None]:
        rules, replies = self.rules, []
        for tariff in (rules.wholesale_tariff, rules.tariffs.cap, rules.tariffs.floor):
            replies.append((yield Offer.of(rules.tariffs.lawful(tariff), rules.periods, "opening")))
        # Replies that span too many digits can defeat the Disco's LPs. What was agreed until then stands.
        with suppress(SolverError):
            yield from self._negotiate(Openings(*replies))

    def _negotiate(self, openings: Openings) -> Moves[None]:
        explorer = Explorer(self.rules, openings, self.stand_on)
        clearing = yield from clearing_prices(explorer)
        first = yield from self._first_agreement(explorer, clearing, openings)
        if first is None:
            return
        search = Search(explorer, self.rng, first)
        explorer.phase = "first pass"
        explorer.use_box(True)
        prices = yield from glide(explorer, clearing, self.first_penalty)
        explorer.use_box(False)
        point = yield from descend(explorer, prices, max(self.first_penalty, HIGH_PENALTY))
        explorer.stand_on_agreements()
        yield from search.consider(point)

        patience = usual_patience(self.rules.tariffs) if self.patience is None else Effort(self.patience)
        yield from search.run(patience)

    def _first_agreement(
        self, explorer: Explorer, clearing: Array, openings: Openings
    ) -> Moves[Point | None]:
        """A quick descent, so that a short run has a fair agreement. Failing that, other starts."""
        band = explorer.rules.tariffs
        explorer.phase = "quick pass"
        point = yield from descend(explorer, clearing, QUICK_PENALTY, pace=QUICK)
        if point and (yield from explorer.propose(point)):
            return point
        explorer.use_box(False)
        starts = [(clearing, PENALTY_TO_RESTART), (band.cap, TIDYING_PENALTY), (band.floor, TIDYING_PENALTY)]
        starts += [(drawn_anew(band, self.rng), PENALTY_TO_RESTART) for _ in range(RESTARTS)]
        for tariffs, penalty in starts:
            point = yield from descend(explorer, band.by_microgrid(tariffs), penalty, pace=QUICK)
            if point and (yield from explorer.propose(point)):
                self.obstacle = None
                return point
            if missed := self.rules.limit_fault(explorer.schedule_step.schedule()[0] * explorer.power_unit):
                self.obstacle = f"no mix of the replies, at any price, keeps {missed}"
                return None
            self.obstacle = self._beyond_the_band(openings)
        return None

    def _beyond_the_band(self, openings: Openings) -> str | None:
        """The limits that were missed at both ends of the band."""
        at_cap, at_floor = (
            self.rules.supply(heard.amounts).breach for heard in (openings.cap, openings.floor)
        )
        missed = describe_breaches(self.rules.disco.limits, at_cap.clip(max=at_floor))
        return missed and f"no lawful price was found that keeps {missed}"
