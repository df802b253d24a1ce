"""How long a search goes on without a gain."""

from typing import NamedTuple

import numpy as np

from adg_agents.game.tariffs import Tariffs

ROUNDS_PER_PRICE, LEAST_ROUNDS, MOST_ROUNDS = 150, 400, 1000
# On real days, under 1% of the gains come after so many have failed in a row.
DESCENTS = 150


class Effort(NamedTuple):
    """Rounds, a move that is answered from memory counting as one, and descents from random prices."""

    rounds: float = 0
    random_descents: int = 0

    def plus(self, other: "Effort") -> "Effort":
        return Effort(self.rounds + other.rounds, self.random_descents + other.random_descents)

    def covers(self, other: "Effort") -> bool:
        return self.rounds >= other.rounds and self.random_descents >= other.random_descents


def usual_patience(band: Tariffs) -> Effort:
    """Where descents are quick, the rounds leave time for the lines too."""
    rounds = np.clip(ROUNDS_PER_PRICE * band.length, LEAST_ROUNDS, MOST_ROUNDS) * np.sqrt(band.count)
    return Effort(float(rounds), DESCENTS)
