"""The best firm prices for given replies, by cutting planes: solve, offer, learn, and solve again."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from adg_agents.arrays import Array, Mask
from adg_agents.game.rules import Rules
from adg_agents.game.tariffs import margin_moves
from adg_agents.protocol.firm.alternatives import Alternatives, Answer, Cuts, differ
from adg_agents.protocol.firm.price_lp import PriceLP
from adg_agents.protocol.messages import Offer, Proposal, Replies
from adg_agents.protocol.strategy import Moves

# Untruthful replies need not converge, so the offers for one set of replies are limited.
OFFERS_PER_PRICE = 40


@dataclass(frozen=True, eq=False)
class Posting:
    """Tariffs, each microgrid's reply to them, and what they earn."""

    tariffs: Array
    choices: tuple[Answer, ...]
    profit: float
    heard: bool = True  # False where the replies are only expected

    @property
    def amounts(self) -> Array:
        return np.array([choice.amounts for choice in self.choices])


class Pricer:
    """Asks, and remembers each microgrid's alternatives. `rounds` counts its messages."""

    def __init__(self, rules: Rules, on_agreement: Callable[[Replies], None] = lambda _: None) -> None:
        band = rules.tariffs
        assert band.firm_margin is not None, "only a case with a margin has firm prices"
        self.rules, self.margin, self.rounds = rules, band.firm_margin, 0
        self._on_agreement = on_agreement
        self._lp = PriceLP(band, self.margin)
        self._alternatives = [Alternatives(band.periods, band.length) for _ in rules.microgrids]
        self._moves = margin_moves(band.periods, band.length)

    def ask(self, tariffs: Array, coming_from: Posting | None = None) -> Moves[Posting]:
        choices = yield from self._offer(tariffs)
        for j, (known, choice) in enumerate(zip(self._alternatives, choices, strict=True)):
            if coming_from and coming_from.heard and differ(choice, coming_from.choices[j]):
                known.refute(choice, tariffs[self.rules.tariffs.tariff_of[j]], self._lp.hair)
                known.learn(coming_from.choices[j], choice, guess=True)
                known.learn(choice, coming_from.choices[j], guess=True)
        amounts = np.array([choice.amounts for choice in choices])
        return Posting(tariffs, choices, self.rules.profit_on(tariffs, amounts))

    def expect(self, tariffs: Array, coming_from: Posting) -> Posting | None:
        """Without asking. None if no known alternative would make anyone change."""
        prices = self.rules.tariffs.by_microgrid(tariffs)
        choices = tuple(map(Alternatives.expected, self._alternatives, coming_from.choices, prices))
        if not any(map(differ, choices, coming_from.choices)):
            return None
        amounts = np.array([choice.amounts for choice in choices])
        return Posting(tariffs, choices, self.rules.profit_on(tariffs, amounts), heard=False)

    def propose(self, point: Posting) -> Moves[bool]:
        self.rounds += 1
        replies = yield Proposal.of(point.tariffs, point.amounts, self.rules.periods)
        if replies.accepted:
            self._on_agreement(replies)
        return replies.accepted

    def cuts(self, point: Posting, *, guess: bool = True) -> list[Cuts]:
        pairs = zip(self._alternatives, point.choices, strict=True)
        return [known.cuts(choice, guess=guess) for known, choice in pairs]

    def near_a_kink(self, point: Posting) -> Mask:
        """The prices that take part in a known alternative within the margin."""
        near = np.zeros(point.tariffs.shape, bool)
        for tariff, cuts in zip(self.rules.tariffs.tariff_of, self.cuts(point), strict=True):
            near[tariff] |= cuts.change[cuts.slack(point.tariffs[tariff], self.margin) < 0].any(axis=0)
        return near

    def firmed(
        self, point: Posting, to_beat: float = -np.inf, reach: float = np.inf
    ) -> Moves[Posting | None]:
        """The best firm prices for these replies within `reach` of theirs, resting on no guess."""
        return (yield from self.priced(point, to_beat, range(self.rules.periods), reach, guess=False))

    def priced(
        self,
        point: Posting,
        to_beat: float = -np.inf,
        tested: Iterable[int] = (),
        reach: float = np.inf,
        *,
        guess: bool = True,
    ) -> Moves[Posting | None]:
        """The best prices for these replies that are firm in the `tested` periods, if they earn enough."""
        rules, amounts = self.rules, point.amounts
        totals = (rules.tariffs.totals @ amounts.ravel()).reshape(point.tariffs.shape)
        self._lp.aim_at(amounts, point.profit / rules.step_hours)
        self._lp.confine(point.tariffs - reach, point.tariffs + reach)
        self._lp.add(list(enumerate(self.cuts(point, guess=guess))))
        moves = deque(move for period in tested for move in self._moves[2 * period : 2 * period + 2])
        last_round = self.rounds + OFFERS_PER_PRICE * (rules.tariffs.length + 2)
        while self.rounds < last_round and (solution := self._lp.solve()):
            tariffs, margin = solution
            profit = point.profit + rules.step_hours * float(((tariffs - point.tariffs) * totals).sum())
            if profit <= to_beat:
                break
            candidate = Posting(tariffs, point.choices, profit)
            choices = yield from self._offer(tariffs)
            if self._cut_off(candidate, choices, margin, guess):
                continue
            if not point.heard and any(map(differ, choices, point.choices)):
                break
            # Expected replies carry rounding errors, which must not pile up.
            candidate = candidate if point.heard else replace(candidate, choices=choices)
            if (yield from self._withstands(candidate, margin, moves, guess)):
                return candidate
        return None

    def _withstands(self, point: Posting, margin: float, moves: deque[Array], guess: bool) -> Moves[bool]:
        """Offer each move, until a reply cuts the prices off. The next test begins at that move."""
        for _ in range(len(moves)):
            # Going just past the margin also brings out the alternatives that hold the prices where they are.
            choices = yield from self._offer(point.tariffs + (margin + self._lp.hair / 4) * moves[0])
            if self._cut_off(point, choices, margin, guess):
                return False
            moves.rotate(-1)
        return True

    def _cut_off(self, point: Posting, others: tuple[Answer, ...], margin: float, guess: bool) -> bool:
        """Learn from other replies. True if the prices are not firm against some, which then join the LP."""
        band, broken = self.rules.tariffs, []
        for j, other in enumerate(others):
            if (cut := Cuts.between(point.choices[j], other, band.periods)) is not None:
                self._alternatives[j].learn(point.choices[j], other, guess=guess)
                if cut.slack(point.tariffs[band.tariff_of[j]], margin)[0] < -self._lp.hair / 10:
                    broken.append((j, cut))
        if broken:
            self._lp.add(broken)
        return bool(broken)

    def _offer(self, tariffs: Array) -> Moves[tuple[Answer, ...]]:
        self.rounds += 1
        replies = yield Offer.of(tariffs, self.rules.periods, "firming")
        return tuple(map(Answer, replies.amounts, replies.own_cost / self.rules.step_hours))
