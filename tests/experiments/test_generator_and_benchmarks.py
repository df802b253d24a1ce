import json

import pytest

from adg_agents import InputError
from experiments import generate_case
from experiments.cli import main
from experiments.generator import KINDS
from verification import solve_exact


@pytest.mark.parametrize("kind", KINDS)
def test_a_generated_case_is_repeatable_and_feasible(kind):
    case = generate_case(kind, 5, microgrids=2, periods=3)
    assert case == generate_case(kind, 5, microgrids=2, periods=3)
    assert case.disco != generate_case(kind, 6, microgrids=2, periods=3).disco
    assert solve_exact(case).status == "optimal"


def test_an_unknown_kind_lists_the_kinds():
    with pytest.raises(InputError, match="choose day, uncertain"):
        generate_case("night")


@pytest.mark.parametrize("suite", ["exact", "size", "quality", "negotiation", "sweeps"])
def test_each_benchmark_runs(suite, capsys):
    with pytest.raises(SystemExit) as ending:
        main(["benchmark", suite, "--quick", "--json"])
    assert ending.value.code == 0
    rows = json.loads(capsys.readouterr().out)["benchmark"][suite]
    assert any(row["target"] for row in rows)
