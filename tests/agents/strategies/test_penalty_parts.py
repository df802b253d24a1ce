"""The parts of `penalty`, on numbers worked by hand.

The microgrid needs 3 MW in one period. It can make 2 of them at 60, and the third at 80.
"""

from dataclasses import replace

import numpy as np
import pytest

from adg import Replies
from adg_agents.game.rules import Rules
from adg_agents.strategies.penalty.candidates import Candidates, PriceChange
from adg_agents.strategies.penalty.directions import Directions
from adg_agents.strategies.penalty.kinks import Heard, KinkFinder, Ray
from adg_agents.strategies.penalty.lines import band_ends
from adg_agents.strategies.penalty.memory import Memory
from adg_agents.strategies.penalty.price_step import Anchor, PriceStep
from adg_agents.strategies.penalty.scale import VAST_REPLY, Openings, typical_sizes, vast_beyond
from adg_agents.strategies.penalty.schedule_step import ScheduleStep
from tests.small_cases import one_microgrid

REPLIES = [Heard(np.array([3.0]), 0.0), Heard(np.array([1.0]), 120.0), Heard(np.array([0.0]), 200.0)]
TOLERANCE = np.array([1e-9])
FIRST = np.array([0])


def rules_of(periods=1, **disco):
    return Rules.of(one_microgrid([40] * periods, disco))


def memory_of(replies, slots=10):
    memory = Memory(1, 1, slots)
    for reply in replies:
        memory.add(FIRST, reply.amounts[None], np.array([reply.own_cost]))
    return memory


def candidate(gain, index, value, length=6):
    return PriceChange(gain, 0, np.arange(length) == index, np.full(length, float(value)))


def test_memory_gives_the_cheapest_reply_that_it_holds():
    memory = memory_of(REPLIES)
    assert [memory.cheapest(np.array([[price]]))[0][0] for price in (50.0, 70.0, 90.0)] == [150, 190, 200]


def test_a_full_memory_forgets_the_reply_unused_for_longest():
    memory = memory_of(REPLIES, slots=2)
    assert sorted(memory.own_cost[0]) == [120, 200]


def test_the_schedule_step_mixes_two_replies_to_just_keep_the_import_limit():
    step = ScheduleStep(rules_of(import_limit=2), memory_of(REPLIES), TOLERANCE)
    step.weigh(np.array([[50.0]]), 0.5)
    # Energy is worth 45, so it would buy 3 MW. The limit raises that to 60, where it is indifferent.
    assert step.solve() == pytest.approx(np.array([[60]]))
    amounts, own_cost = step.schedule()
    assert (amounts[0, 0], own_cost[0]) == pytest.approx((2, 60))


def test_the_schedule_step_runs_the_discos_plant_before_a_dearer_one():
    rules = rules_of(import_limit=2, generators=[{"cost": 50, "max_power": 5}])
    step = ScheduleStep(rules, memory_of(REPLIES), TOLERANCE)
    step.weigh(np.array([[50.0]]), 1.0)
    assert (step.solve()[0, 0], step.schedule()[0][0, 0]) == pytest.approx((50, 3))


@pytest.mark.parametrize(("purchase", "price"), [(4, 0), (2, 60), (0.5, 80), (-1, 90)])
def test_the_price_step_finds_the_lawful_price_at_which_so_much_is_bought(purchase, price):
    step = PriceStep(rules_of().tariffs, memory_of(REPLIES), TOLERANCE)
    step.aim_at(np.array([[purchase]], float))
    assert step.solve()[0, 0] == pytest.approx(price)


def test_a_confined_price_stays_on_its_side_until_it_is_released():
    band = rules_of().tariffs
    step = PriceStep(band, memory_of(REPLIES), TOLERANCE)
    step.aim_at(np.array([[2.0]]))
    step.confine(np.array([[70.0]]), band.cap)
    assert step.solve()[0, 0] == pytest.approx(70)
    step.confine(band.floor, band.cap)
    assert step.solve()[0, 0] == pytest.approx(60)


@pytest.mark.parametrize(("purchase", "anchored", "free"), [(3, 50, 60), (1, 60, 80)])
def test_an_anchored_price_moves_only_as_far_as_regret_asks(purchase, anchored, free):
    step, start = PriceStep(rules_of().tariffs, memory_of(REPLIES), TOLERANCE), np.array([[50.0]])
    prices = []
    for anchor in (Anchor(start), None, Anchor(start), Anchor(start, holds=False)):
        step.weigh(np.array([[purchase]], float), 0.01, start, anchor=anchor)
        prices.append(step.solve()[0, 0])
    assert prices == pytest.approx([anchored, free, anchored, free])


def test_under_a_mean_cap_a_rise_in_price_has_a_cost():
    step = PriceStep(rules_of(mean_price_cap=50).tariffs, memory_of(REPLIES), TOLERANCE)
    step.aim_at(np.array([[2.0]]))
    # At 50 the least cost rises by 3 for each unit of price, and the bill by 2.
    assert (step.solve()[0, 0], step.mean_cap_cost()[0, 0]) == pytest.approx((50, 1))


def test_three_offers_find_both_kinks_and_what_they_gain():
    line = Ray(np.array([50.0]), np.array([1.0]))
    finder, asked = KinkFinder(line, line, 1e-9, REPLIES[0]), []
    finder.add_end(REPLIES[2])
    while step := finder.next_step():
        asked.append(step)
        finder.learn(step, min(REPLIES, key=lambda reply: reply.cost_at(line.at(step))))
    # The jump of 2 MW at 60 comes before that of 1 MW at 80.
    assert asked == pytest.approx([200 / 3 - 50, 10, 30])
    assert sorted(finder.kinks) == pytest.approx([10, 30])
    # The margin over 40 is 30 at the start, then 3 × 20 and 1 × 40.
    assert finder.gains(np.array([10.0, 30.0]), np.array([40.0])) == pytest.approx([30, 10])


def test_kinks_that_were_not_asked_about_count_as_one_at_their_mean():
    line = Ray(np.array([50.0]), np.array([1.0]))
    finder = KinkFinder(line, line, 1e-9, REPLIES[0])
    finder.add_end(REPLIES[2])
    assert finder.kinks == pytest.approx([(2 * 10 + 1 * 30) / 3])


def test_a_kink_at_the_start_is_a_tie_and_needs_no_offer():
    line = Ray(np.array([60.0]), np.array([1.0]))
    finder = KinkFinder(line, line, 1e-9, REPLIES[0])
    finder.add_end(REPLIES[1])
    assert (finder.next_step(), finder.kinks, np.ravel(finder.ties).tolist()) == (0, [], [2])


def test_a_line_ends_at_the_band_and_at_the_buyback_price():
    band, tariff = rules_of(buyback={"floor": 10}).tariffs, np.array([[50.0, 30.0]])
    ends = [
        band_ends(band, tariff, np.array([direction], float))[:, 0] for direction in ([1, 0], [0, 1], [1, 1])
    ]
    assert np.array(ends).tolist() == [[-20, 40], [-20, 20], [-20, 40]]


def test_each_free_price_is_traced_alone_and_then_the_tied_ones_together():
    band = rules_of(3, price_floor=[0, 90, 0]).tariffs
    directions, tariff = Directions(band, np.random.default_rng(0)), np.array([40.0, 90.0, 50.0])
    assert sorted(directions.next(tariff).tolist() for _ in range(2)) == [[0, 0, 1], [1, 0, 0]]
    directions.note_ties([np.array([1.0, 0.0, -0.8])])
    assert directions.next(tariff).tolist() == [0.8, 0, 1]


def test_candidates_come_best_first_and_never_twice():
    queue, tariffs = Candidates(), np.zeros((1, 6))
    queue.add([candidate(1, 0, 5), candidate(3, 1, 5), candidate(2, 1, 5), candidate(9, 2, 0)])
    assert [queue.take(tariffs).gain, queue.take(tariffs).gain, queue.take(tariffs)] == [3, 1, None]


def test_a_reply_is_vast_beside_what_the_market_can_take():
    openings = Openings(*(Replies(np.array([[exchange]]), np.zeros(1)) for exchange in (3.0, -1e9, 4.0)))
    vast = vast_beyond(rules_of(), openings)
    assert (vast, typical_sizes(openings, vast).tolist()) == (3 * VAST_REPLY, [4])


def memory_of_two():
    """The second needs 5 MW, and can make them all at 55."""
    memory = Memory(2, 1, 10)
    for amounts, own_cost in [([3, 5], [0, 0]), ([1, 0], [120, 275])]:
        memory.add(np.arange(2), np.array(amounts, float)[:, None], np.array(own_cost, float))
    return memory


@pytest.mark.parametrize(("weights", "price"), [([1, 1], 55), ([3, 1], 60)])
def test_the_price_step_goes_to_the_kink_of_the_microgrid_that_weighs_more(weights, price):
    # Between 55 and 60, a unit of price takes 2 off the first one's regret, and adds 5 to the second one's.
    step = PriceStep(replace(rules_of().tariffs, microgrids=2), memory_of_two(), np.full(2, 1e-9))
    step.weigh(np.array([[1.0], [5.0]]), 0.0, np.full((2, 1), 50.0), np.array(weights, float))
    assert step.solve()[0, 0] == pytest.approx(price)


def test_the_schedule_step_cuts_the_microgrid_whose_regret_is_least():
    # At 50, a MW less costs the first 10 and the second 5. One MW must go.
    case = one_microgrid([50], {"import_limit": 7})
    case = case.model_copy(
        update={"microgrids": [*case.microgrids, case.microgrids[0].model_copy(update={"name": "B"})]}
    )
    step = ScheduleStep(Rules.of(case), memory_of_two(), np.full(2, 1e-9))
    step.weigh(np.full((2, 1), 50.0), 0.01)
    assert step.solve().ravel() == pytest.approx([55, 55])
    assert step.schedule()[0].ravel() == pytest.approx([3, 4])
