"""What a strategy is."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from typing import TypeVar

import numpy as np

from adg_agents.messages import Offer, Proposal, Replies
from adg_agents.rules import Rules

Result = TypeVar("Result")
Moves = Generator[Offer | Proposal, Replies, Result]


class Strategy(ABC):
    """The Disco's way of choosing offers. It knows the Disco's rules and what the replies tell it."""

    # When False, every own cost that the strategy hears is NaN.
    hears_costs = True

    def __init__(self, rules: Rules, rng: np.random.Generator, rounds: int) -> None:
        self.rules = rules
        self.rng = rng
        self.rounds = rounds
        self.obstacle: str | None = None  # why there is no agreement, if the strategy can tell

    @abstractmethod
    def moves(self) -> Moves[None]:
        """Yield an Offer or a Proposal each round and receive the Replies. Return to end the negotiation."""
