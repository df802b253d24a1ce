import threading
from pathlib import Path

import numpy as np
import pytest

from adg_agents import InputError, Offer, Strategy, load_case, negotiate
from adg_agents.protocol.strategy import STRATEGIES, strategy_class
from tests.small_cases import FEASIBLE, OPTIMA, one_microgrid, rescaled, stored
from verification import audit

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"
RIVALS = STRATEGIES[1:]


def test_penalty_matches_nine_cases_in_ten_and_is_within_half_a_percent_on_all():
    gaps = []
    for name in FEASIBLE:
        case = load_case(stored(name))
        run = negotiate(case, rounds=1000, lp="highspy")
        assert audit(case, run.outcome).passed
        gaps.append(1 - run.profit / OPTIMA[name]["profit"])
    assert np.mean(np.abs(gaps) <= 1e-4) >= 0.9
    assert max(gaps) <= 0.005


def test_penalty_reaches_the_published_figures_within_400_rounds():
    assert negotiate(load_case("paper"), rounds=400, lp="highspy").profit == pytest.approx(556.82, abs=0.005)
    vehicles = negotiate(load_case("vehicles"), rounds=400, lp="highspy")
    assert vehicles.profit == pytest.approx(52.80)
    assert vehicles.outcome.microgrid_cost.sum() == pytest.approx(391.20)


def test_penalty_reaches_the_papers_optimum_through_scipy_within_1000_rounds():
    """It takes from 220 to 700, depending on how the processor's matrix products round."""
    run = negotiate(load_case("paper"), rounds=1000, within_gap=lambda profit: profit > 556.815)
    assert run.profit == pytest.approx(556.82, abs=0.005)


@pytest.mark.parametrize(("power", "price"), [(1e-3, 1), (1e3, 1), (1, 1e-3), (1e3, 1e3)])
def test_penalty_does_not_depend_on_units(power, price):
    run = negotiate(load_case(rescaled(stored("tight_link"), power, price)), rounds=300, lp="highspy")
    assert run.profit == pytest.approx(OPTIMA["tight_link"]["profit"] * power * price, rel=1e-4)


def test_penalty_agrees_where_the_only_lawful_exchange_is_zero():
    balanced = one_microgrid(
        [40], {"import_limit": 0}, demand=0.7, generators=[{"cost": 30, "max_power": 2.3}]
    )
    assert negotiate(balanced, rounds=50).profit == pytest.approx(0, abs=1e-9)


def test_penalty_stops_by_its_own_rule():
    assert negotiate(load_case(stored("tight_link_wind")), lp="highspy").stopped_by == "strategy"


@pytest.mark.parametrize("rival", RIVALS)
@pytest.mark.parametrize("name", ["tight_link", "rules_mean_cap", "rules_per_microgrid"])
def test_a_rival_agrees_lawfully_and_repeatably(rival, name):
    case = load_case(stored(name))
    run, again = (negotiate(case, rival, rounds=120, seed=3, lp="highspy") for _ in range(2))
    assert audit(case, run.outcome).passed
    assert run.profit <= OPTIMA[name]["profit"] + 1e-3
    assert np.array_equal(run.history.prices, again.history.prices)


@pytest.mark.parametrize("rival", RIVALS)
def test_a_rival_solves_an_easy_case(rival):
    # With no devices, the best price is the cap.
    run = negotiate(one_microgrid([40], demand=2), rival, rounds=200, lp="highspy")
    assert run.profit == pytest.approx(100, rel=1e-3)


def test_rivals_hear_no_costs():
    heard = []

    class Listener(Strategy):
        hears_costs = False

        def moves(self):
            heard.append((yield Offer([70])).own_cost)

    negotiate(one_microgrid([40], demand=3, generators=[{"cost": 60, "max_power": 2}]), Listener)
    assert np.isnan(heard).all()
    assert not any(strategy_class(rival).hears_costs for rival in RIVALS)


def test_differential_leaves_no_thread_behind():
    before = set(threading.enumerate())
    negotiate(load_case("vehicles"), "differential", rounds=20, lp="highspy")
    for thread in set(threading.enumerate()) - before:
        thread.join(10)
    assert set(threading.enumerate()) <= before


def test_the_example_strategy():
    case = load_case("paper")
    run = negotiate(case, f"{EXAMPLES / 'own_strategy.py'}:Markup", lp="highspy")
    assert 0 < run.profit < 556.82
    assert audit(case, run.outcome).passed


def test_the_example_behaviour():
    case = one_microgrid([40], demand=3, generators=[{"cost": 62, "max_power": 2}])

    class Asker(Strategy):
        def moves(self):
            yield Offer([64])

    run = negotiate(case, Asker, behaviours={"campus": f"{EXAMPLES / 'own_behaviour.py'}:Inattentive"})
    assert run.profit == pytest.approx((64 - 40) * 3)
    assert audit(case, run.outcome).problems == ("campus would save 4 with another schedule",)


def test_penalty_copes_with_replies_that_are_not_optimal():
    inattentive = {"MG2": f"{EXAMPLES / 'own_behaviour.py'}:Inattentive"}
    assert negotiate(load_case(stored("tight_link")), lp="highspy", behaviours=inattentive).status == "agreed"


@pytest.mark.parametrize(
    ("name", "fault"),
    [("penalti", "choose penalty"), ("nowhere:X", "cannot import"), ("json:loads", "no subclass")],
)
def test_an_unknown_strategy_is_bad_input(name, fault):
    with pytest.raises(InputError, match=fault):
        strategy_class(name)


def test_files_of_one_name_in_two_folders_are_two_modules(tmp_path):
    for folder in ("a", "b"):
        (tmp_path / folder).mkdir()
        source = f"from adg_agents import Penalty\nclass Mine(Penalty):\n    folder = {folder!r}\n"
        (tmp_path / folder / "twin.py").write_text(source)
    found = [strategy_class(f"{tmp_path / folder / 'twin.py'}:Mine").folder for folder in "aba"]
    assert found == ["a", "b", "a"]
