"""Under a firm margin, the best prices that rest on ties only guide a walk among firm ones."""

from contextlib import closing, suppress
from dataclasses import replace

from adg_agents.lp.highs import SolverError
from adg_agents.protocol.firm.pricing import Pricer
from adg_agents.protocol.firm.walk import Guide, Walk
from adg_agents.protocol.messages import Proposal
from adg_agents.protocol.strategy import Moves, Strategy
from adg_agents.strategies.penalty.patience import usual_patience

# The share of the rounds that goes to finding the guide.
GUIDE_SHARE = 0.2
# The walk has no descents to count, so it waits so many times the search's rounds.
MORE_PATIENCE = 3


def firmly(strategy: Strategy, optimistic: Moves[None], patience: int | None) -> Moves[None]:
    """`optimistic` are the strategy's moves for the game without a margin."""
    rules = strategy.rules
    rounds_to_wait = MORE_PATIENCE * usual_patience(rules.tariffs).rounds if patience is None else patience
    proposal = yield from _last_proposed(optimistic, GUIDE_SHARE * strategy.rounds)
    if proposal:
        tariffs = rules.tariffs.by_microgrid(proposal.tariff)[: rules.tariffs.count]
        guide = Guide(tariffs, rules.amounts(proposal.exchange, proposal.sales))
        walk = Walk(Pricer(rules, strategy.stand_on), strategy.rng, guide)
        with suppress(SolverError):
            yield from walk.run(rounds_to_wait)


def _last_proposed(moves: Moves[None], rounds: float) -> Moves[Proposal | None]:
    """Make these moves for so many rounds, or until one is a proposal. Each is told that all accepted it."""
    proposal, spent = None, 0
    with closing(moves), suppress(StopIteration):
        move = next(moves)
        while proposal is None or spent < rounds:
            replies, spent = (yield move), spent + 1
            if isinstance(move, Proposal):
                proposal, replies = move, replace(replies, accepted=True)
            move = moves.send(replies)
    return proposal
