"""The changes to the best prices from which the verifier's local search descends."""

import numpy as np
import pytest

from adg import generate_case
from adg_agents.game.rules import Rules
from tests.small_cases import one_microgrid
from verification.search.changes import LONGEST_BORROWED, Changes


def test_a_lead_lends_one_run_of_periods_and_each_period_gets_its_turn():
    changes = Changes(Rules.of(one_microgrid([40] * 24)).tariffs, np.random.default_rng(0))
    best, lead = np.full((1, 24), 50.0), np.linspace(1, 47, 24)[None]
    changes.borrow_from(lead)
    borrowed = np.array([(changes.of(best) == lead)[0] for _ in range(200)])
    runs = [np.flatnonzero(one) for one in borrowed if one.any()]
    assert 70 < len(runs) < 130
    assert all(len(run) == np.ptp(run) + 1 <= LONGEST_BORROWED for run in runs)
    assert borrowed.any(axis=0).all()


@pytest.mark.parametrize("kind", ["volatile", "two_prices_each"])
def test_changed_prices_stay_lawful(kind):
    band, rng = Rules.of(generate_case(kind, 0)).tariffs, np.random.default_rng(0)
    best, lead = (band.lawful(rng.uniform(band.floor, band.cap)) for _ in range(2))
    changes = Changes(band, rng)
    changes.borrow_from(lead)
    assert {band.fault(band.by_microgrid(changes.of(best))) for _ in range(50)} == {None}


def test_a_band_with_no_room_leaves_the_prices_as_they_are():
    band = Rules.of(one_microgrid([40, 40], {"price_floor": 90})).tariffs
    assert Changes(band, np.random.default_rng(0)).of(band.cap).tolist() == [[90, 90]]
