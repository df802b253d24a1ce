"""The Mesa agents: one Disco and its microgrids."""

from dataclasses import replace
from math import inf, nan
from typing import NamedTuple

import mesa
import numpy as np

from adg_agents.arrays import Array
from adg_agents.errors import InputError
from adg_agents.game.rules import Rules
from adg_agents.game.tariffs import amounts_of, sales_in
from adg_agents.lp.tolerances import LEAST_GAIN
from adg_agents.protocol.behaviour import Behaviour
from adg_agents.protocol.closing import Closing, Deal
from adg_agents.protocol.messages import Offer, Proposal, Replies
from adg_agents.protocol.strategy import Strategy


class _NoModel:
    def register_agent(self, agent: mesa.Agent) -> None:
        pass


class Party(mesa.Agent):
    """An agent of the negotiation, which cannot go on without it.

    Mesa 3.3 keeps for ever each model that an agent is made for, and with it the history. So a party is made
    for a stand-in, and joins its model afterwards.
    """

    _stand_in = _NoModel()

    def __init__(self, model: mesa.Model, name: str) -> None:
        super().__init__(self._stand_in)
        self.model, self.name = model, name
        model.register_agent(self)


class Trade(NamedTuple):
    """One microgrid's part in a round. `cost` is its own cost and its bill, both as it states them."""

    prices: Array
    buyback_prices: Array | None
    exchange: Array
    sales: Array | None
    own_cost: float
    cost: float

    @classmethod
    def of(
        cls, message: Offer | Proposal, exchange: Array, sales: Array | None, own_cost: float, hours: float
    ) -> "Trade":
        sales = None if message.buyback_prices is None else sales_in(exchange, sales)
        bill = hours * float(message.tariff @ amounts_of(exchange, sales))
        return cls(message.prices, message.buyback_prices, exchange, sales, own_cost, own_cost + bill)


class MicrogridAgent(Party):
    """Speaks for its behaviour, and holds its last `Trade`. `row` is its place in the case."""

    prices: Array | None = None
    buyback_prices: Array | None = None
    exchange: Array | None = None
    sales: Array | None = None
    own_cost = cost = nan

    def __init__(self, model: mesa.Model, rules: Rules, row: int, behaviour: Behaviour) -> None:
        super().__init__(model, rules.microgrids[row])
        self.row = row
        self.accepted = False
        self._behaviour, self._step_hours = behaviour, rules.step_hours

    def answer(self, message: Offer | Proposal) -> None:
        """Its behaviour is handed its own row only."""
        own = message.to(self.row)
        if own.buyback_prices is not None:
            self._behaviour.buyback_prices = own.buyback_prices
        trade = self._decide(own) if isinstance(own, Proposal) else self._reply(own)
        self.prices, self.buyback_prices, self.exchange, self.sales, self.own_cost, self.cost = trade

    def _reply(self, offer: Offer) -> Trade:
        reply, self.accepted = self._behaviour.reply(offer.prices), False
        if np.shape(reply.exchange) != offer.prices.shape:
            raise InputError(f"the behaviour of {self.name} must reply with one exchange a period")
        return self._trade(offer, np.array(reply.exchange, dtype=float), reply.sales, reply.own_cost)

    def _decide(self, proposal: Proposal) -> Trade:
        if proposal.buyback_prices is not None:
            self._behaviour.proposed_sales = proposal.sales
        decision = self._behaviour.decide(proposal.prices, proposal.exchange)
        self.accepted = bool(decision.accepted)
        sales = proposal.sales if decision.sales is None else decision.sales
        return self._trade(proposal, proposal.exchange, sales, decision.own_cost)

    def _trade(
        self, message: Offer | Proposal, exchange: Array, sales: Array | None, own_cost: float
    ) -> Trade:
        return Trade.of(message, exchange, sales, float(np.asarray(own_cost, dtype=float)), self._step_hours)


class DiscoAgent(Party):
    """Speaks for its strategy, and keeps the best deal. It knows its rules and what it hears, nothing else.

    Replies to a lawful offer that keep the Disco's limits are a deal in waiting. The Disco proposes the
    best of these now and then, and in the last round, so a strategy need only make offers.
    Of the last round it holds the `prices`, the microgrids' total `exchange`, and the `cost` of supplying it.
    """

    prices: Array | None = None
    exchange: Array | None = None
    cost = nan

    def __init__(self, model: mesa.Model, rules: Rules, strategy: Strategy) -> None:
        super().__init__(model, "Disco")
        self.rules = rules
        self.strategy = strategy
        self.agreement: Deal | None = None
        self.refusals = 0
        self.last_refused: Proposal | None = None
        # By round, from 1: the round that the strategy stands on after it.
        self.standing: list[int] = []
        self._moves = strategy.moves()
        self._heard: Replies | None = None
        self._waiting: Deal | None = None
        self._closing = False
        self._closer = Closing(rules, strategy.rounds)
        self._closers_next: Offer | Proposal | None = None
        self._steps_next = False

    def speak(self, round_number: int, last: bool) -> Offer | Proposal | None:
        """The next message, or None when there is nothing left to say."""
        if self._closers_next:
            return self._vetted(self._closers_next)
        if not (self._waiting and (last or self._closer.is_due(round_number))):
            move = self._next_move()
            if move is not None or self._waiting is None:
                self._closing = False
                return move
        deal, self._waiting, self._closing = self._waiting, None, True
        return self._closer.begin(deal, round_number, self.agreement.profit if self.agreement else -inf)

    def hear(self, message: Offer | Proposal, replies: Replies) -> float:
        """Gives the profit that the message's prices earn on these replies."""
        tariffs, amounts = message.tariff, replies.amounts
        deal = Deal(tariffs, amounts, replies.own_cost, self.rules.profit_on(tariffs, amounts))
        self.prices, self.exchange = message.prices, replies.exchange.sum(axis=0)
        self.cost = self.rules.step_hours * float((tariffs * amounts).sum()) - deal.profit
        self._note_standing(message, replies)
        if self._closing:
            self._closers_next = self._closer.carry_on(replies)
        else:
            hidden = np.full_like(replies.own_cost, np.nan)
            self._heard = replies if self.strategy.hears_costs else replace(replies, own_cost=hidden)
        if isinstance(message, Proposal) and not replies.accepted:
            self.refusals, self.last_refused = self.refusals + 1, message
        elif isinstance(message, Proposal):
            # A strategy that finds firm prices by itself needs no help with them.
            self._closer.firms &= self._closing
            if _beats(deal, self.agreement):
                self.agreement = deal
            if self._waiting and not _beats(self._waiting, self.agreement):
                self._waiting = None
        elif (
            not self._closing
            and _beats(deal, self._waiting or self.agreement)
            and self.rules.allows(deal.tariffs, deal.amounts)
        ):
            self._waiting = deal
        return deal.profit

    def retire_strategy(self) -> None:
        self._moves.close()

    def _next_move(self) -> Offer | Proposal | None:
        try:
            move = next(self._moves) if self._heard is None else self._moves.send(self._heard)
        except StopIteration:
            return None
        finally:
            self._revise_standing()
        self._steps_next = self.strategy.footing is None or self.strategy.footing is move
        if not isinstance(move, Offer | Proposal):
            raise self._misuse(f"yielded {type(move).__name__}, not an Offer or a Proposal")
        return self._vetted(move)

    def _vetted(self, move: Offer | Proposal) -> Offer | Proposal:
        buyback_prices = self._under_two_prices(
            move.buyback_prices, "buyback prices", self.rules.buyback_floor
        )
        move = replace(move, prices=self._checked(move.prices, "prices"), buyback_prices=buyback_prices)
        if isinstance(move, Proposal):
            sales = self._under_two_prices(move.sales, "sales", None)
            move = replace(move, exchange=self._checked(move.exchange, "exchanges"), sales=sales)
            missed = self.rules.limit_fault(move.exchange)
            if fault := f"it does not keep {missed}" if missed else self.rules.tariffs.fault(move.tariff):
                raise self._misuse(f"made an unlawful proposal: {fault}")
        return move

    def _note_standing(self, message: Offer | Proposal, replies: Replies) -> None:
        is_step = self._steps_next and not self._closing and (isinstance(message, Offer) or replies.accepted)
        self.standing.append(replies.round if is_step or not self.standing else self.standing[-1])

    def _revise_standing(self) -> None:
        """A strategy can judge a round only once it is recorded, and perhaps a closing proposal too."""
        footing = self.strategy.footing
        if self._heard and isinstance(footing, Replies) and 1 <= footing.round <= self._heard.round:
            for index in range(self._heard.round - 1, len(self.standing)):
                self.standing[index] = footing.round

    def _under_two_prices(self, values: Array | None, what: str, default: Array | None) -> Array | None:
        if values is not None and not self.rules.tariffs.two_prices:
            raise self._misuse(f"gave {what}, but the case has one price; it has no disco.buyback")
        values = default if values is None else values
        return None if values is None else self._checked(values, what)

    def _checked(self, values: Array, what: str) -> Array:
        """A private, read-only copy with a row for each microgrid."""
        values = np.array(values, dtype=float)
        periods = self.rules.periods
        if values.shape not in ((periods,), (1, periods), (len(self.rules.microgrids), periods)):
            raise self._misuse(
                f"gave {what} of shape {values.shape}; give {periods}, or a row for each microgrid"
            )
        if not np.isfinite(values).all():
            raise self._misuse(f"gave {what} that are not finite")
        return np.broadcast_to(values, (len(self.rules.microgrids), periods))

    def _misuse(self, what: str) -> InputError:
        return InputError(f"strategy {type(self.strategy).__name__} {what}")


def _beats(deal: Deal, other: Deal | None) -> bool:
    return other is None or deal.profit > other.profit + LEAST_GAIN * abs(other.profit)
